import { posix } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import type { Installed } from "../../../../func-cli/bundle/shipping/graph.ts";
import { layOut } from "../../../../func-cli/bundle/shipping/layout.ts";

/** Packages such as "a1", from what each depends on. */
function graph(edges: string[][], peers: Record<string, string[]> = {}) {
  const all = new Map<string, Installed>();
  const get = (id: string) => {
    const manifest: any = { version: id[1], peers: peers[id] ?? [] };
    if (!all.has(id)) all.set(id, { name: id[0]!, dir: id, manifest, dependencies: new Map() });
    return all.get(id)!;
  };
  for (const [from, ...others] of edges)
    for (const to of others) get(from!).dependencies.set(to[0]!, get(to));
  return (...roots: string[]) => layOut(new Map(roots.map((id) => [id[0]!, get(id)])));
}

test("in any graph, each package finds the dependencies that it had", () => {
  const id = fc.constantFrom("a1", "a2", "b1", "b2", "c1", "c2", "d1", "e1");
  let nested = 0;
  const property = fc.property(fc.array(fc.tuple(id, id), { minLength: 6, maxLength: 14 }), (edges) => {
    let placements: ReturnType<typeof layOut>;
    try {
      placements = graph(edges)("a1", "d1");
    } catch (error: any) {
      return void expect(error.message).toContain("in a ring");
    }
    const byPath = new Map(placements.map(({ path, installed }) => [path, installed]));
    const find = (name: string, from: string): Installed | undefined =>
      byPath.get(posix.join(from, "node_modules", name)) ??
      (from === "." ? undefined : find(name, posix.dirname(from)));
    expect(byPath.size).toBe(placements.length);
    for (const { path, installed } of placements) {
      if (path.includes("/node_modules/")) nested++;
      for (const [name, wanted] of installed.dependencies) expect(find(name, path)?.dir).toBe(wanted.dir);
    }
  });
  fc.assert(property, { seed: 4, numRuns: 500 });
  expect(nested).toBeGreaterThan(100);
});

test("a plugin shares its peer with the package that uses both", () => {
  const placements = graph(
    [
      ["a1", "h2", "p1"],
      ["p1", "h2"],
    ],
    { p1: ["h"] },
  )("a1", "h1");
  expect(placements.filter(({ installed }) => installed.dir === "h2")).toHaveLength(1);
});

test("a ring that only links could close is refused", () => {
  const ring = graph([
    ["a1", "b1"],
    ["b1", "a2"],
    ["a2", "b2"],
    ["b2", "a1"],
  ]);
  expect(() => ring("a1")).toThrow(/in a ring.*b@1, a@2, b@2, a@1/);
});
