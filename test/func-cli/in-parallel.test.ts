import { setImmediate as tick } from "node:timers/promises";
import { expect, test } from "vitest";
import { inParallel } from "../../func-cli/in-parallel.ts";

test("results keep their order, and no more than the limit run at once", async () => {
  let running = 0;
  let most = 0;
  const results = await inParallel([3, 1, 2, 1], { limit: 2 }, async (ticks) => {
    most = Math.max(most, ++running);
    for (let left = ticks; left > 0; left--) await tick();
    running--;
    return ticks * 10;
  });
  expect({ results, most }).toEqual({ results: [30, 10, 20, 10], most: 2 });
});

test.each([
  { failsAtOnce: false, thrown: "slow" },
  { failsAtOnce: true, thrown: "quick" },
])("with failsAtOnce $failsAtOnce the $thrown failure is thrown, and nothing new starts", async (row) => {
  const started: string[] = [];
  const all = inParallel(
    ["slow", "quick", "late"],
    { limit: 2, failsAtOnce: row.failsAtOnce },
    async (item) => {
      started.push(item);
      if (item === "slow") await tick();
      throw new Error(item);
    },
  );
  await expect(all).rejects.toThrow(row.thrown);
  await tick();
  expect(started).toEqual(["slow", "quick"]);
});
