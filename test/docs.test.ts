import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { COMMANDS } from "../func-cli/commands/table.ts";
import { parseConfig } from "../func-cli/project/parse.ts";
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

const blocks = (page: string, language: string) =>
  [...read(page).matchAll(new RegExp(`^\`{3}(?:${language})\n(.*?)^\`{3}`, "gms"))].map(([, code]) => code!);

const anchorsOf = (page: string) =>
  [...read(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading!
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

test.each(pages)("every link to a heading in %s finds it", (page) => {
  const lost = [...read(page).matchAll(/\]\(([\w./-]*)#([^)]+)\)/g)].filter(
    ([, file, anchor]) => !anchorsOf(file ? join(dirname(page), file) : page).includes(anchor!),
  );
  expect(lost.map(([link]) => link)).toEqual([]);
});

test.each(pages)("every func.yaml sample in %s loads, and every JSON sample parses", (page) => {
  for (const code of blocks(page, "json")) JSON.parse(code);
  for (const code of blocks(page, "yaml")) {
    const { name, secrets } = parse(code);
    const isLocalSecrets = secrets !== undefined;
    if (isLocalSecrets) continue;
    expect(parseConfig(name ? code : `name: sample\n${code}`, page).notice).toBeUndefined();
  }
});

test("every shell sample is valid shell", () => {
  execFileSync("sh", ["-n"], { input: pages.flatMap((page) => blocks(page, "sh")).join("\n") });
});

/** The words of a `func` line that are no command or flag of its own. */
function unknownWords(line: string) {
  const words = line.replace(/'[^']*'|"[^"]*"/g, "TEXT").split(/\s+/);
  let command: any = { subcommands: COMMANDS, flags: [] };
  while (command.subcommands && /^[a-z]/.test(words[0] ?? "")) {
    const word = words.shift();
    command = command.subcommands.find(({ usage, aliases = [] }) =>
      [usage.split(" ")[0], ...aliases].includes(word),
    );
    if (!command) return [word];
  }
  const flags = ["--help", ...command.flags.flatMap(({ flags }) => flags.match(/(?<![\w<-])--?[\w-]+/g))];
  return words.filter((word) => /^--?\w/.test(word) && !flags.includes(word.replace(/[=[].*/, "")));
}

test("a made-up command or flag is noticed", () => {
  expect(["deplyo", "deploy --dry", "config envs put"].flatMap(unknownWords)).toEqual([
    "deplyo",
    "--dry",
    "put",
  ]);
});

const templates = ["http", "cloudevents", "kafka"].map((name) => `templates/${name}/README.md`);

test.each([...pages, ...templates])("every func line in %s uses real commands and flags", (page) => {
  const inBlocks = blocks(page, "sh|console").flatMap((code) => [
    ...code.replaceAll("\\\n", "").matchAll(/(?:^| )func ([^#\n&|]+)/gm),
  ]);
  const lines = [...inBlocks, ...read(page).matchAll(/`(?:npx )?func ([^`\n]+)`/g)].map(([, line]) => line!);
  // Azure's CLI has the same name.
  const ours = lines.filter((line) => !line.startsWith("azure "));
  expect(ours.filter((line) => unknownWords(line).length > 0)).toEqual([]);
});

test("the README lists every page", () => {
  expect(topics.filter((name) => !read("README.md").includes(`(docs/${name})`))).toEqual([]);
});
