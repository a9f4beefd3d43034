import { testApp } from "funqy/testing";
import { expect, onTestFinished, test } from "vitest";
import * as functions from "../src/index.ts";

test("a parcel is priced, counted and logged in its trace", async () => {
  const app = testApp(functions, { env: { OTEL_TRACES_EXPORTER: "none" } });
  onTestFinished(() => app.close());

  const reply = await app.send({ type: "ship", data: { carrier: "post", grams: 700 } });

  expect(reply.event?.data).toEqual({ cents: 500 });
  expect(reply.event?.traceparent).toContain(app.logs.find(({ message }) => message === "Booked")?.traceId);
  const scrape = await (await app.fetch("/q/metrics")).text();
  expect(scrape).toContain('parcels_total{carrier="post"} 1');
  expect(scrape).toContain('parcel_weight_grams_bucket{le="2000"} 1');
});
