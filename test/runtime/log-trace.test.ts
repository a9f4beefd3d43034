import { defaultTextMapGetter, ROOT_CONTEXT, trace } from "@opentelemetry/api";
import { W3CTraceContextPropagator } from "@opentelemetry/core";
import fc from "fast-check";
import { expect, test } from "vitest";
import { platforms } from "../../adapters/testing/index.ts";
import { Funq } from "../../runtime/index.ts";
import { Logger } from "../../runtime/log.ts";
import { traceIdOf } from "../../runtime/log-trace.ts";
import { serve } from "../support/app.ts";

const parent = (digit: string) => `00-${digit.repeat(32)}-${"b".repeat(16)}-01`;

test.each(platforms)("on %s, lines name the trace of the event, or else of the headers", async (platform) => {
  const app = serve({ note: Funq((_, { log }) => log.info("noted")) }, { platform });
  const headers = { traceparent: parent("1") };
  await app.call("note", 1, { headers });
  await app.send({ id: "e1", type: "note", traceparent: parent("2") }, { headers });
  await app.send({ id: "e2", type: "note", traceparent: "junk" }, { headers });
  await app.call("note", 1, { headers: { traceparent: parent("0") } });

  const lines = app.logs.filter(({ message }) => message === "noted");
  expect(lines.map((line) => [line.function, line.eventId, line.traceId])).toEqual([
    ["note", undefined, "1".repeat(32)],
    ["note", "e1", "2".repeat(32)],
    ["note", "e2", "1".repeat(32)],
    ["note", undefined, undefined],
  ]);
});

test("the trace is read only for a line that is written", () => {
  let reads = 0;
  const source = {
    get event() {
      reads++;
      return undefined;
    },
  };
  const log = new Logger(() => {}, "info").with({}, source);
  log.debug("dropped");
  expect(reads).toBe(0);
  log.info("written");
  expect(reads).toBe(1);
});

test("a damaged traceparent reads as OpenTelemetry reads it", () => {
  const starts = fc.constantFrom(
    parent("a"),
    parent("0"),
    `01${parent("a").slice(2)}`,
    `f0${parent("a").slice(2)}`,
  );
  const pieces = fc.constantFrom("", "0", "f", "F", "-", "-x", "g");
  const property = fc.property(starts, fc.nat(55), fc.nat(1), pieces, (start, at, cut, piece) => {
    const traceparent = start.slice(0, at) + piece + start.slice(at + cut);
    const theirs = new W3CTraceContextPropagator().extract(
      ROOT_CONTEXT,
      { traceparent },
      defaultTextMapGetter,
    );
    expect(traceIdOf({ event: { traceparent } as any })).toBe(trace.getSpanContext(theirs)?.traceId);
  });
  fc.assert(property, { seed: 8, numRuns: 1000 });
});
