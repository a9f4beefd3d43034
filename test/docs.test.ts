import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { REPOSITORY } from "./support/cli.ts";

const read = (path: string) => readFileSync(join(REPOSITORY, path), "utf8");
const topics = readdirSync(join(REPOSITORY, "docs")).filter((name) => name.endsWith(".md"));
const pages = ["README.md", "ARCHITECTURE.md", ...topics.map((name) => `docs/${name}`)];
const unindented = (code: string) => code.replace(/^ +/gm, "");

test.each(pages)("every TypeScript sample in %s is a piece of a tested example", (page) => {
  const samples = [...read(page).matchAll(/(?:<!-- from (\S+) -->\n)?```ts\n(.*?)```/gs)];
  const strays = samples.filter(
    ([, file, code]) => !file || !unindented(read(file)).includes(unindented(code!)),
  );
  expect(strays.map(([sample]) => sample)).toEqual([]);
});

test.each(pages)("every link in %s leads to a file", (page) => {
  const targets = [...read(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, target]) => target!);
  expect(targets.filter((target) => !existsSync(join(REPOSITORY, dirname(page), target)))).toEqual([]);
});

test("the README lists every page", () => {
  expect(topics.filter((name) => !read("README.md").includes(`(docs/${name})`))).toEqual([]);
});
