import { expect, test } from "vitest";
import { show, shown } from "../../func-cli/bundle/built.ts";
import { tempProject } from "../../support/cli.ts";

const PHRASES = ["need each other", "cannot be injected", "The check took"];

async function phrasesIn(source: string) {
  const { texts } = await shown(tempProject({ "index.ts": `${source} ${show("1")}` }));
  return PHRASES.filter((phrase) => texts["dependencies.mjs"].includes(phrase));
}

test("a bundle has services and checks only if its project does", async () => {
  expect(await phrasesIn("")).toEqual([]);
  const using = `import { inject, readinessCheck, service } from "funqy";
    export const pool = service("pool", () => 1);
    export const db = readinessCheck("db", () => {});
    export const get = () => inject(pool);`;
  expect(await phrasesIn(using)).toEqual(PHRASES);
});
