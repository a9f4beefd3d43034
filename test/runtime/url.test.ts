import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { isUrl, urlOf } from "../../runtime/url.ts";
import { REPOSITORY } from "../support/cli.ts";

test("a text is a URL only if it can be made into one", () => {
  expect(urlOf("/a", "http://h")?.href).toBe("http://h/a");
  expect([isUrl("/a"), isUrl("http://"), isUrl("http://h")]).toEqual([false, false, true]);
});

test("no source asks URL.canParse, which the constructor can contradict", () => {
  const sources = ["runtime", "adapters", "func-cli"].flatMap((folder) =>
    readdirSync(join(REPOSITORY, folder), { recursive: true, encoding: "utf8" })
      .filter((file) => file.endsWith(".ts"))
      .map((file) => join(folder, file)),
  );
  expect(sources).toContain(join("runtime", "url.ts"));
  expect(
    sources.filter((file) => readFileSync(join(REPOSITORY, file), "utf8").includes("canParse(")),
  ).toEqual([]);
});
