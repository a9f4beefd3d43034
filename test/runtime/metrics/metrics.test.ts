import { describe, expect, test } from "vitest";
import { platforms } from "../../../adapters/testing/index.ts";
import { Refusal } from "../../../runtime/errors.ts";
import { hook } from "../../../runtime/functions/hooks.ts";
import { Funq, InvalidInput, RetryLater } from "../../../runtime/index.ts";
import { metrics } from "../../../runtime/metrics/index.ts";
import { meterOf } from "../../../runtime/metrics/of-app.ts";
import { serve } from "../../support/app.ts";

const ERRORS: Record<string, Error> = { bad: new InvalidInput(), later: new RetryLater(), bug: new Error() };
const work = Funq((how: string) => {
  if (ERRORS[how]) throw ERRORS[how];
  return how === "502" ? new Response(null, { status: 502 }) : how;
});
const ticks = Funq(async function* () {
  yield 1;
  throw new Error("midway");
});
const help = "Something.";
const scrape = async (app: ReturnType<typeof serve>) => (await app.request("/q/metrics")).text.split("\n");

describe.each(platforms)("on %s", (platform) => {
  test("calls, errors and durations are counted for each function", async () => {
    const app = serve({ work, ticks, idle: Funq(() => {}), meter: metrics() }, { platform });
    for (const how of ["ok", "bad", "later", "bug", "502"]) await app.call("work", how);
    await app.send([{ type: "work" }, { type: "work" }]);
    await app.request("/ticks");
    await app.request("/nowhere");

    const lines = await scrape(app);
    expect(lines.join()).not.toContain("nowhere");
    expect(lines).toEqual(
      expect.arrayContaining([
        'funqy_calls_total{function="work"} 7',
        'funqy_calls_total{function="idle"} 0',
        'funqy_errors_total{function="work",kind="refused"} 1',
        'funqy_errors_total{function="work",kind="retry"} 1',
        'funqy_errors_total{function="work",kind="failed"} 2',
        'funqy_errors_total{function="ticks",kind="failed"} 1',
        'funqy_calls_in_progress{function="ticks"} 0',
        'funqy_call_duration_seconds_bucket{function="work",le="60"} 7',
      ]),
    );
  });
});

test("a call that an earlier hook refuses is counted", async () => {
  const gate = hook("around", () => Promise.reject(new Refusal(401, "No.")));
  const app = serve({ work, gate, meter: metrics() });
  await app.call("work");
  expect(await scrape(app)).toContain('funqy_errors_total{function="work",kind="refused"} 1');
});

test("gauges move both ways, buckets are cumulative, and a bad value is ignored", async () => {
  const meter = metrics();
  const depth = meter.gauge("depth", { help });
  depth.set(5);
  depth.add(-2);
  const sizes = meter.histogram("size", { help, buckets: [1, 10] });
  for (const size of [1, 5, 50, Number.NaN]) sizes.observe(size);
  meter.counter("sold_total", { help }).add(-1);
  const app = serve({ work, meter });

  expect((await scrape(app)).filter((line) => /^(depth|size|sold)/.test(line))).toEqual([
    "depth 3",
    'size_bucket{le="1"} 1',
    'size_bucket{le="10"} 2',
    'size_bucket{le="+Inf"} 3',
    "size_sum 56",
    "size_count 3",
    "sold_total 0",
  ]);
  expect(app.logs.filter(({ level }) => level === "warn")).toHaveLength(2);
});

test("values past the cap share one series, with one warning", async () => {
  const meter = metrics();
  const seen = meter.counter("seen_total", { help, labels: ["user"], maxSeries: 2 });
  const app = serve({ work, meter });
  for (const user of ['a"\n\\', "b", "c", "d", "e", "b"]) seen.add(1, { user });

  expect((await scrape(app)).filter((line) => line.startsWith("seen"))).toEqual([
    String.raw`seen_total{user="a\"\n\\"} 1`,
    'seen_total{user="b"} 2',
    'seen_total{funqy_overflow="true"} 3',
  ]);
  expect(app.logs.filter(({ message }) => message.includes("seen_total has reached 2"))).toHaveLength(1);
});

test.each([
  ["counter", "orders", { help }, "end in _total"],
  ["gauge", "a.b", { help }, "letters, digits"],
  ["gauge", "a_count", { help }, "cannot end in"],
  ["gauge", "funqy_a", { help }, "keeps for its own"],
  ["gauge", "a", undefined, "help text"],
  ["gauge", "a", { help, labels: ["a-b"] }, '"a-b"'],
  ["gauge", "a", { help, labels: ["le"] }, "reserved"],
  ["gauge", "a", { help, maxSeries: 0 }, "maxSeries"],
  ["histogram", "a", { help, buckets: [2, 1] }, "rising"],
  ["histogram", "taken", { help }, "declared twice"],
] as const)("the %s %s with %j is refused", (type, name, options, message) => {
  const meter = metrics();
  meter.gauge("taken", { help });
  expect(() => (meter as any)[type](name, options)).toThrow(message);
});

test("other modules record only when metrics are on", async () => {
  const other = hook("around", (call, next) => {
    meterOf(call.app)?.counter("ft_tries_total", { help }).add(1);
    return next();
  });
  const [on, off] = [serve({ work, other, meter: metrics() }), serve({ work, other })];
  for (const app of [on, on, off]) expect((await app.call("work", "ok")).status).toBe(200);

  expect(await scrape(on)).toContain("ft_tries_total 2");
  expect((await off.request("/q/metrics")).status).toBe(404);
});
