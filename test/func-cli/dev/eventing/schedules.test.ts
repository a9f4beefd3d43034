import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { nextTime } from "../../../../func-cli/dev/eventing/next-time.ts";
import { cronProblem } from "../../../../func-cli/project/cron.ts";
import { meshRig } from "./rig.ts";

const SATURDAY = Date.parse("2026-03-28T12:00:00Z");

test.each([
  ["0 3 * * *", undefined, "2026-03-29T03:00:00"],
  ["0 9 * * *", "Europe/Paris", "2026-03-29T07:00:00"],
  ["*/15 * * * * *", undefined, "2026-03-28T12:00:15"],
  ["5/20 * * * *", undefined, "2026-03-28T12:05:00"],
  ["0-10,5 13 * * *", undefined, "2026-03-28T13:00:00"],
  ["0 0 ? apr MON", undefined, "2026-04-06T00:00:00"],
  ["0 0 15 * mon", undefined, "2026-03-30T00:00:00"],
  ["0 0 * * 1/2", undefined, "2026-03-30T00:00:00"],
  ["0 0 * * sun", undefined, "2026-03-29T00:00:00"],
  ["@midnight", "Asia/Tokyo", "2026-03-28T15:00:00"],
  ["@annually", undefined, "2027-01-01T00:00:00"],
])("%s in %s next fires at %s", async (schedule, timezone, time) => {
  expect(await nextTime({ source: "", schedule, timezone }, SATURDAY)).toBe(Date.parse(`${time}Z`));
});

test("every schedule that func.yaml takes has a next time", async () => {
  const field = (min, max) => {
    const number = fc.integer({ min, max });
    const range = fc.tuple(number, number).map((pair) => pair.sort((a, b) => a - b).join("-"));
    const term = fc.tuple(
      fc.oneof(fc.constantFrom("*", "?"), number, range),
      fc.constantFrom("", "/2", "/70"),
    );
    return fc
      .array(
        term.map((parts) => parts.join("")),
        { minLength: 1, maxLength: 3 },
      )
      .map(String);
  };
  const fields = fc.tuple(field(0, 59), field(0, 23), field(1, 28), field(1, 12), field(0, 6));
  const property = fc.asyncProperty(fields, async (parts) => {
    const schedule = parts.join(" ");
    expect(cronProblem(schedule)).toBeUndefined();
    expect(await nextTime({ source: "", schedule }, SATURDAY)).toBeGreaterThan(SATURDAY);
  });
  await fc.assert(property, { seed: 7, numRuns: 60 });
});

test("a schedule sends a PingSource's event on time, through any number of reloads", async () => {
  const schedules = [
    { name: "tick", schedule: "* * * * * *", data: { job: 1 }, function: "run" },
    { name: "never", schedule: "0 0 30 2 *" },
  ];
  const { mesh, member, got, reporter } = await meshRig({ schedules }, undefined, { skipsWaits: false });
  for (let reload = 0; reload < 5; reload++) mesh.update([member("shop", { schedules })]);
  await vi.waitUntil(() => got.length > 0, { timeout: 10_000 });
  await mesh.idle();
  expect(new Set(got.map(({ headers }) => headers["ce-time"].slice(0, 19))).size).toBe(got.length);
  expect(got[0]).toMatchObject({ path: "/run", body: Buffer.from('{"job":1}') });
  expect(got[0].headers).toMatchObject({
    "ce-type": "dev.knative.sources.ping",
    "ce-source": expect.stringMatching(/^\/apis\/v1\/namespaces\/default\/pingsources\/shop-tick-/),
    "content-type": "application/json",
  });
  expect(reporter.warnings).toEqual([expect.stringContaining("never will not fire")]);
});
