import fc from "fast-check";
import { expect, test } from "vitest";
import { parse, stringify } from "yaml";
import { removeValue, setValue } from "../../../func-cli/project/yaml-edit.ts";

const RUNS = { seed: 5, numRuns: 200 };
const TRICKY = [
  "010",
  "yes",
  "a: b",
  "#",
  "a #b",
  "a\nb\n",
  "{{ env:X }}",
  "",
  " a",
  "~",
  "1e3",
  "a,b]",
  "'",
  "\u2028",
  "\x85",
  "- a",
  "*a",
];
const text = fc.oneof(
  fc.constantFrom(...TRICKY),
  fc.string({ unit: "binary", maxLength: 8 }),
  fc.constant("word"),
);
const entry = fc.record(
  { name: fc.constantFrom("A", "B", "on"), value: fc.constantFrom("x", "a b", "one\ntwo\n", "# no", "1") },
  { noNullPrototype: true },
);

/** One document in the many ways that people and programs write it. */
const file = fc
  .record({
    envs: fc.option(fc.array(entry, { maxLength: 3 }), { nil: undefined }),
    isLast: fc.boolean(),
    shape: fc.constantFrom("block", "flow", "json"),
    indent: fc.constantFrom(2, 3, 4),
    indentSeq: fc.boolean(),
    defaultStringType: fc.constantFrom("PLAIN", "QUOTE_SINGLE", "QUOTE_DOUBLE"),
    comments: fc.boolean(),
    newline: fc.constantFrom("\n", "\r\n", "\r"),
    endsLine: fc.boolean(),
  })
  .map(({ envs, isLast, shape, comments, newline, endsLine, ...options }) => {
    const data = { name: "f", ...(envs && { run: { envs } }), ...(!isLast && { registry: "r" }) };
    let source =
      shape === "json"
        ? `${JSON.stringify(data, undefined, options.indent)}\n`
        : stringify(data, {
            ...options,
            collectionStyle: shape === "flow" ? "flow" : "any",
            defaultKeyType: "PLAIN",
            doubleQuotedAsJSON: true,
            lineWidth: 60,
          });
    if (comments && shape !== "json") {
      source = `# top\n${source.replace(/^ *(- +)?(name|registry): .*$/gm, (line) => `# above\n${line} # beside`)}# end\n`;
    }
    source = (endsLine ? source : source.trimEnd()).replaceAll("\n", newline);
    return { source, shape, newline };
  });

const read = (source, version = "1.2") => parse(source.replace(/\r\n?/g, "\n"), { version });

function isWithin(small, large) {
  let at = 0;
  for (let index = 0; index < large.length; index++) if (large[index] === small[at]) at++;
  return at >= small.length;
}

test("adding an item only inserts, keeps the text as text, and removing it gives the same bytes back", () => {
  fc.assert(
    fc.property(file, text, ({ source, shape, newline }, value) => {
      fc.pre(source.includes(newline));
      const before = read(source);
      const envs = before.run?.envs ?? [];
      const path = ["run", "envs", envs.length];
      const edited = setValue(source, path, { name: "NEW", value }, "f");
      expect(read(edited)).toEqual({ ...before, run: { envs: [...envs, { name: "NEW", value }] } });
      expect(read(edited, "1.1").run.envs.at(-1).value).toBe(value);
      expect(isWithin(source, edited)).toBe(true);
      expect(edited.replaceAll(newline, "")).not.toMatch(/[\r\n]/);
      if (shape === "json") expect(JSON.parse(edited)).toEqual(read(edited));
      if (before.run || shape === "block") expect(removeValue(edited, path, "f")).toBe(source);
    }),
    RUNS,
  );
});

test("any item can be changed or removed, and the comments around it stay", () => {
  fc.assert(
    fc.property(file, fc.nat(), text, ({ source, shape }, pick, value) => {
      const envs = read(source).run?.envs ?? [];
      fc.pre(envs.length > 0);
      const index = pick % envs.length;
      const changed = setValue(source, ["run", "envs", index, "value"], value, "f");
      expect(read(changed).run.envs).toEqual(envs.with(index, { ...envs[index], value }));
      expect(changed.match(/# (top|above|beside|end)/g)).toEqual(source.match(/# (top|above|beside|end)/g));
      const removed = removeValue(source, ["run", "envs", index], "f");
      expect(read(removed).run?.envs ?? []).toEqual(envs.toSpliced(index, 1));
      expect(isWithin(removed, source)).toBe(true);
      if (shape === "block")
        expect(removed.match(/# (top|above|end)/g)).toEqual(source.match(/# (top|above|end)/g));
      if (shape === "json") expect(JSON.parse(removed)).toEqual(read(removed));
    }),
    RUNS,
  );
});

test.each([
  ["a:\n- k: x\nb: 1\n", 1, "a:\n- k: x\n- k: v\nb: 1\n"],
  ["a:\n    -   k: 'x'\n", 1, "a:\n    -   k: 'x'\n    -   k: 'v'\n"],
  ["a:\n  - { k: x } # c\n", 1, "a:\n  - { k: x } # c\n  - { k: v }\n"],
  ["a: [\n  {k: x}, # c\n]\n", 1, "a: [\n  {k: x}, # c\n  { k: v },\n]\n"],
  ["a:\n- k: |+\n    x\n\nb: 1\n", 1, "a:\n- k: |+\n    x\n\n- k: v\nb: 1\n"],
  ["a:\n- k: # c\nb: 1\n", 1, "a:\n- k: # c\n- k: v\nb: 1\n"],
  ["a: # c\nb: 1\n", 0, "a: # c\n  - k: v\nb: 1\n"],
  ["a: null # c\n", 0, "a: # c\n  - k: v\n"],
  ["a: []\n", 0, "a: [{ k: v }]\n"],
  ["---\nb:\n    c: 1\n...\n", 0, "---\nb:\n    c: 1\na:\n    - k: v\n...\n"],
  ["b: &b 1\nc: *b\n", 0, "b: &b 1\nc: *b\na:\n  - k: v\n"],
])("a new item in %j follows the file's style", (source, index, expected) => {
  expect(setValue(source, ["a", index], { k: "v" }, "f")).toBe(expected);
});

test.each([
  ["a: # c\n  - x\n", "a: # c\n"],
  ["b: 1\na:\n  # c\n  - x\n", "b: 1\na:\n  # c\n"],
])("an emptied key stays for its comment in %j", (source, expected) => {
  expect(removeValue(source, ["a", 0], "f")).toBe(expected);
});

test.each([
  "a: &l [x]\nb: *l\n",
  "b: &l [x]\na: *l\n",
  "b: &m\n  a: [x, w]\n<<: *m\n",
  "a:\n- &i x\nb: *i\n",
])("what %j shares is not edited", (source) => {
  expect(() => setValue(source, ["a", 0], "z", "f")).toThrow("without changing something else");
  expect(() => removeValue(source, ["a", 0], "f")).toThrow("without changing something else");
});

test("in a file of mixed line ends, each line keeps its own", () => {
  const end = fc.constantFrom("\n", "\r\n", "\r");
  fc.assert(
    fc.property(end, end, end, (one, two, three) => {
      const source = `a:${one}- x${two}b: 1${three}`;
      const edited = setValue(source, ["a", 1], "z", "f");
      expect(edited).toBe(`a:${one}- x${two}- z${two}b: 1${three}`);
      expect(removeValue(edited, ["a", 1], "f")).toBe(source);
    }),
    RUNS,
  );
});
