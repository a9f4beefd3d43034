import { PassThrough } from "node:stream";
import { text } from "node:stream/consumers";
import { Funq } from "funqy";
import { expect, test } from "vitest";
import { streamingHandlerFor } from "../../../adapters/lambda/handler.ts";
import { lambdaSettings } from "../../../adapters/lambda/settings.ts";
import { serve } from "../../support/app.ts";
import { FRONTS, lambda, sqs } from "./rig.ts";

const STREAMING = { platform: "lambda", env: { FUNQY_LAMBDA_STREAMING: "true" } } as const;

async function invoke(fn: () => unknown, event: unknown, timeoutMs = 60_000) {
  const { app } = lambda({ f: Funq(fn) });
  await app.start();
  const stream = new PassThrough();
  const handler = streamingHandlerFor(app, lambdaSettings({}), (body) => body);
  const [written] = await Promise.all([
    text(stream),
    handler(event, stream, { getRemainingTimeInMillis: () => timeoutMs }),
  ]);
  return written;
}

test("items arrive as they are yielded, and a reader who leaves ends the generator", async () => {
  let hasEnded = false;
  const ticks = Funq(async function* () {
    try {
      for (let count = 0; count < 1e5; count++) yield "x".repeat(1000);
      throw new Error("Nothing held the generator back.");
    } finally {
      hasEnded = true;
    }
  });
  const app = serve({ ticks }, STREAMING);
  const reader = (await app.fetch("/")).body!.getReader();
  expect(Buffer.from((await reader.read()).value!).toString()).toContain('data: "xxx');
  expect(hasEnded).toBe(false);
  await reader.cancel();
  await expect.poll(() => hasEnded).toBe(true);
  expect(app.errors()).toEqual([]);
});

test("every other caller gets one JSON result", async () => {
  const json = async (event: unknown) => JSON.parse(await invoke(() => 1, event));
  expect(await json({})).toBe(1);
  expect(await json(sqs(["m1"]))).toEqual({ batchItemFailures: [] });
  for (const front of [FRONTS.v1, FRONTS.v2, FRONTS.alb])
    expect(await json(front({}))).toMatchObject({ body: "1" });
});

test("a stream that outlasts the deadline fails the invocation", async () => {
  async function* stuck() {
    yield 1;
    await new Promise(() => {});
  }
  await expect(invoke(stuck, FRONTS.url({}), 50)).rejects.toMatchObject({ name: "Timeout" });
});

test("a stream that breaks is logged, and one that waits is cancelled when its reader leaves", async () => {
  let isCancelled = false;
  const body = (source: object) =>
    new Response(new ReadableStream({ start: (stream) => stream.enqueue(Buffer.from("a")), ...source }));
  const broken = Funq(() => body({ pull: () => Promise.reject(new Error("The disk failed")) }));
  const waiting = Funq(() => body({ cancel: () => (isCancelled = true) }));
  const app = serve({ broken, waiting }, STREAMING);
  const reader = (await app.fetch("/waiting")).body!.getReader();
  await reader.read();
  await reader.cancel();
  await expect.poll(() => isCancelled).toBe(true);
  await expect(app.request("/broken")).rejects.toThrow();
  expect(app.errors()).toEqual([expect.stringContaining("The disk failed")]);
});
