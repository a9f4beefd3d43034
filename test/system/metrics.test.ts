import { spawnSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Funq } from "../../runtime/index.ts";
import { metrics } from "../../runtime/metrics/index.ts";
import { serve } from "../support/app.ts";

function promtool(input: string) {
  const { status, stdout, stderr, error } = spawnSync("promtool", ["check", "metrics"], { input });
  if (error) throw error;
  return { status, output: `${stdout}${stderr}` };
}

test("promtool accepts a scrape, whatever text its labels and help hold", async () => {
  const meter = metrics();
  const options = { help: 'Odd "help"\\n\nforged 1\\', labels: ["text"], maxSeries: 150 } as const;
  const counter = meter.counter("texts_total", options);
  const gauge = meter.gauge("text_level", options);
  const histogram = meter.histogram("text_bytes", { ...options, buckets: [1e-7, 5, 1e21] });
  const note = Funq(({ text }: { text: string }) => {
    counter.add(1, { text });
    gauge.add(-Number.MAX_VALUE, { text });
    histogram.observe(text.length, { text });
  });
  const app = serve({ note, meter });
  const unit = fc.constantFrom(...'"\\\n\r\0{},=# né😀', "\ud800", "\u2028");
  const texts = [`${"x".repeat(255)}😀`, ...fc.sample(fc.string({ unit }), { seed: 8, numRuns: 250 })];
  await app.send(texts.map((text) => ({ type: "note", data: { text } })));

  const { text, headers } = await app.request("/q/metrics");

  expect(headers["content-type"]).toBe("text/plain; version=0.0.4; charset=utf-8");
  expect(text).toContain('funqy_calls_total{function="note"} 251');
  expect(text).toContain('texts_total{funqy_overflow="true"}');
  expect(text).not.toMatch(/^forged/m);
  expect(promtool(text)).toEqual({ status: 0, output: "" });
  expect(promtool(text.replaceAll('\\"', '"')).status).toBe(1);
});
