import { readdirSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { expect, test } from "vitest";
import { exportsOf, reachedFrom } from "./declarations.ts";

const manifest = JSON.parse(readFileSync("package.json", "utf8"));
const entries = Object.entries<any>(manifest.exports)
  .filter(([, { types }]) => types)
  .map(([subpath, { types }]) => ({
    name: `funqy${subpath.slice(1)}`,
    snapshot: `funqy${subpath.slice(1).replace("/", "-")}.txt`,
    exports: exportsOf(resolve(types)),
  }));
const core = reachedFrom(entries[0]!.exports.values());

test.each(entries)("$name exports what was promised", async ({ name, snapshot, exports }) => {
  const own = new Set(exports.values());
  const reached = [...reachedFrom(own)].filter(
    (one) => !own.has(one) && (name === "funqy" || !core.has(one)),
  );
  const sorted = (texts: string[]) => [...new Set(texts)].sort();
  const sections = [
    `// ${name} exports: ${sorted([...exports.keys()]).join(", ")}`,
    ...sorted([...own].map(({ text }) => text)),
    "// Not exported, but reached by the above:",
    ...sorted(reached.map(({ text }) => text)),
  ];
  await expect(`${sections.join("\n\n")}\n`).toMatchFileSnapshot(`exports/${snapshot}`);
});

test("no subpath is gone", () => {
  expect(readdirSync("test/surface/exports").sort()).toEqual(entries.map(({ snapshot }) => snapshot).sort());
});
