import fc from "fast-check";
import { expect, test } from "vitest";
import { parseFuncignore } from "../../../../func-cli/bundle/shipping/funcignore.ts";
import { includedFiles } from "../../../../func-cli/bundle/shipping/index.ts";
import { recordingReporter } from "../../../support/reporter.ts";
import { type Files, tempDir } from "../../../support/temp.ts";
import { link, PRIVATE_KEY } from "./rig.ts";

const empty = (...paths: string[]): Files => Object.fromEntries(paths.map((path) => [path, ""]));

async function included(dir: string, ...include: string[]) {
  const reporter = recordingReporter();
  const files = await includedFiles({ dir, config: { build: { include } } } as any, reporter);
  return { paths: files.map(({ path }) => path), warnings: reporter.warnings };
}

test.each([
  [[], []],
  [["t/**"], ["t/.well-known/k", "t/[id].html", "t/a.html", "t/deep/b.html"]],
  [["./t/deep/", "t/deep/*"], ["t/deep/b.html"]],
  [
    ["**/*.html", "!t/deep"],
    ["t/[id].html", "t/a.html"],
  ],
  [["t/[id].html"], ["t/[id].html"]],
  [["*.{txt,md}"], ["a.txt"]],
  [["{t/deep,u}/*.html"], ["t/deep/b.html"]],
])("%j includes %j", async (include, expected) => {
  const dir = tempDir({
    ...empty(
      "a.txt",
      "t/a.html",
      "t/[id].html",
      "t/deep/b.html",
      "t/.well-known/k",
      "node_modules/x/a.html",
      "out/t/a.html",
    ),
    "out/package.json": JSON.stringify({ funqy: { files: [] } }, undefined, 2),
  });
  expect((await included(dir, ...include)).paths).toEqual(expected);
});

test.each([
  ["none/**", "matches no file"],
  ["a.txt/b/c", "matches no file"],
  ["../*", "outside the project"],
  ["t/../../x", "outside the project"],
  ["/srv/data", "outside the project"],
  ["C:\\data", "outside the project"],
  ["index.mjs", "would replace a file of the bundle"],
  ["package.json", "would replace a file of the bundle"],
  ["dependencies.mjs.map", "would replace a file of the bundle"],
  ["node_modules/x/**", "inside node_modules"],
])("%s is refused: %s", async (pattern, message) => {
  await expect(included(tempDir(empty("a.txt")), pattern)).rejects.toThrow(message);
});

test("no glob sweeps in a secret or replaces a file of the bundle", async () => {
  const dir = tempDir({
    ...empty(".env", ".env.local", "a/prod.env", ".git/config", ".func/x", ".npmrc", "a/id_rsa", "a/tls.key"),
    ...empty("func.yaml", ".funcignore", ".gitignore", "package.json", "a/package.json"),
    "a/key.pem": PRIVATE_KEY,
    "a/account.json": JSON.stringify({ private_key: PRIVATE_KEY }),
    "a/ca.pem": "-----BEGIN CERTIFICATE-----",
  });
  link(dir, "a/settings", ".env");
  link(dir, "a/history", ".git");
  const { paths, warnings } = await included(dir, "**");
  expect(paths).toEqual(["a/ca.pem", "a/package.json"]);
  expect(warnings.join()).toContain("package.json is left out");
  for (const pattern of [".env*", ".git", ".git/**"])
    await expect(included(dir, pattern)).rejects.toThrow("matches no file");
  expect(await included(dir, "a/key.pem")).toEqual({
    paths: ["a/key.pem"],
    warnings: [expect.stringContaining("may hold secrets")],
  });
});

test("links are followed inside the project, and refused where they leave it", async () => {
  const dir = tempDir(empty("outside/a", "fn/real/a"));
  for (const [path, target] of Object.entries({
    "t/in": "fn/real",
    "t/loop": "fn/t",
    "u/out": "outside",
    "v/gone": "none",
  }))
    link(dir, `fn/${path}`, target);
  expect((await included(`${dir}/fn`, "t/**")).paths).toEqual(["t/in/a"]);
  for (const pattern of ["u/**", "u/out/a"])
    await expect(included(`${dir}/fn`, pattern)).rejects.toThrow("leads out of the project");
  await expect(included(`${dir}/fn`, "v")).rejects.toThrow("v/gone is a link to nothing");
});

test("a link out of the project that no match goes through is no error", async () => {
  const dir = tempDir(empty("outside/readme", "fn/a.html"));
  link(dir, "fn/result", "outside");
  expect((await included(`${dir}/fn`, "**/*.html")).paths).toEqual(["a.html"]);
});

test.each([
  ["UTF-8", (text: string) => text],
  ["a BOM and CRLF", (text: string) => `\uFEFF${text.replaceAll("\n", " \r\n")}`],
  ["UTF-16", (text: string) => Buffer.from(`\uFEFF${text}`, "utf16le")],
])(".funcignore in %s takes files away", async (_, save) => {
  const dir = tempDir({
    ".funcignore": save("*.log\n# a\n!keep.log\ndrafts/\n"),
    ...empty("a", "b.log", "keep.log", "drafts/c"),
  });
  expect((await included(dir, "**")).paths).toEqual(["a", "keep.log"]);
  await expect(included(dir, "b.log")).rejects.toMatchObject({
    hint: "b.log is left out: .funcignore lists it.",
  });
});

test("a rule matches at any depth unless it starts with a slash, and a trailing slash means nothing", () => {
  const path = fc
    .array(fc.constantFrom("a", "b", "é", "A", "c d"), { minLength: 1, maxLength: 3 })
    .map((names) => names.join("/"));
  const property = fc.property(path, path, fc.constantFrom("", "/"), (rule, file, end) => {
    expect(parseFuncignore(rule + end)(file)).toBe(`/${file}/`.includes(`/${rule}/`));
    expect(parseFuncignore(`/${rule}${end}`)(file)).toBe(`${file}/`.startsWith(`${rule}/`));
  });
  fc.assert(property, { seed: 4, numRuns: 500 });
});

test("no text makes .funcignore throw", () => {
  const text = fc.string({ unit: fc.constantFrom(..."az*?[]!\\/-^(#\n ") });
  fc.assert(
    fc.property(text, (rules) => void parseFuncignore(rules)("a/z")),
    { seed: 4, numRuns: 2000 },
  );
});
