import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { Funq, InvalidInput, onError, RetryLater } from "funqy";
import { afterEach, describe, expect, test, vi } from "vitest";
import * as z from "zod";
import {
  dynamodb,
  eventBridge,
  failedIds,
  kafka,
  kinesis,
  lambda,
  PARTIAL,
  QUEUE,
  s3,
  sns,
  sqs,
} from "./rig.ts";

/** A function that fails for any input that holds a "!". */
function picky(env: Record<string, string> = PARTIAL) {
  const ran: unknown[] = [];
  const work = Funq(async (input) => {
    ran.push(input);
    await null;
    if (JSON.stringify(input).includes("!")) throw new Error("secret cause");
  });
  return { ran, ...lambda({ work }, env) };
}

afterEach(() => vi.useRealTimers());

describe("with partial batches", () => {
  test("a standard queue lists only what failed", async () => {
    const { invoke, ran } = picky();
    expect(failedIds(await invoke(sqs(["m1", "m2!", "m3"])))).toEqual(["m2!"]);
    expect(ran).toEqual(["m1", "m2!", "m3"]);
  });

  test("a FIFO queue stops the failed group, and no other", async () => {
    const { invoke, ran } = picky();
    expect(failedIds(await invoke(sqs(["m1", "m2!", "x1", "m3", "x2"], `${QUEUE}.fifo`)))).toEqual([
      "m2!",
      "m3",
    ]);
    expect(ran.toSorted()).toEqual(["m1", "m2!", "x1", "x2"]);
  });

  test("in any FIFO batch, each group runs in order up to its first failure", async () => {
    const messages = fc.array(fc.tuple(fc.constantFrom("a", "b", "c"), fc.constantFrom("", "", "!")), {
      minLength: 1,
    });
    const property = fc.asyncProperty(messages, fc.integer({ min: 1, max: 4 }), async (list, width) => {
      const ids = list.map(([group, mark], index) => `${group}${index}${mark}`);
      const { invoke, ran } = picky({ ...PARTIAL, FUNQY_LAMBDA_CONCURRENCY: String(width) });
      const failed = failedIds(await invoke(sqs(ids, `${QUEUE}.fifo`)));
      for (const group of "abc") {
        const own = (all: any[]) => all.filter((id) => id[0] === group);
        const first = [...own(ids), "!"].findIndex((id) => id.endsWith("!"));
        expect([own(ran), own(failed)]).toEqual([own(ids).slice(0, first + 1), own(ids).slice(first)]);
      }
    });
    await fc.assert(property, { seed: 6, numRuns: 60 });
  });

  test.each([
    ["Kinesis", kinesis(["a", "b!", "c"])],
    ["DynamoDB", dynamodb(["a", "b!", "c"].map((S) => ({ id: { S } })))],
  ])("%s stops at the first failure", async (_, event) => {
    const { invoke, ran } = picky();
    expect(failedIds(await invoke(event))).toEqual(["1", "2"]);
    expect(ran).toHaveLength(2);
  });

  test("Kafka stops only the failed partition", async () => {
    const { invoke, ran } = picky();
    expect(
      failedIds(
        await invoke(
          kafka([
            ["a!", "b"],
            ["c", "d"],
          ]),
        ),
      ),
    ).toEqual([
      { partition: "orders-0", offset: 0 },
      { partition: "orders-0", offset: 1 },
    ]);
    expect(ran).toEqual(["a!", "c", "d"]);
  });

  test.each([
    ["InvalidInput", Funq(() => Promise.reject(new InvalidInput("No.")))],
    ["RetryLater", Funq(() => Promise.reject(new RetryLater("Later.")))],
    ["throwing nothing", Funq(() => Promise.reject(undefined))],
    ["a refusal by the schema", Funq({ input: z.number() }, () => {})],
    ["a Response that is not ok", Funq(() => new Response(null, { status: 302 }))],
    ["having no function", Funq({ trigger: "other" }, () => {})],
  ])("%s fails the record, whatever the error hook answers", async (_, work) => {
    const { invoke } = lambda({ work, hook: onError(() => new Response("fine")) }, PARTIAL);
    expect(failedIds(await invoke(sqs(["m1"])))).toEqual(["m1"]);
  });

  test("a record that cannot be read fails alone", async () => {
    const broken = '{"specversion":"1.0","type":"t"}';
    const { invoke, ran } = picky();
    expect(failedIds(await invoke(sqs([broken, "m2"])))).toEqual([broken]);
    expect(ran).toEqual(["m2"]);
  });
});

describe("a failure fails the whole invocation", () => {
  test.each([
    ["nobody has vouched for the mapping", sqs(["m1", "m2!"]), ""],
    ["another queue is vouched for", sqs(["m1", "m2!"]), `${QUEUE}2,${QUEUE.slice(0, -1)},`],
    [
      "the source has no ARN",
      { ...kafka([["a!"]]), eventSource: "SelfManagedKafka", eventSourceArn: "" },
      ",",
    ],
    ["the record has no id", sqs(["m1!"], QUEUE, { messageId: undefined }), "*"],
    ["it comes from a pipe", sqs(["m1!"]).Records, "*"],
    ["it comes from SNS", sns("a!"), "*"],
    ["it comes from S3", s3("a!"), "*"],
    ["it comes from EventBridge", eventBridge("a!"), "*"],
  ])("when %s", async (_, event, arns) => {
    const { invoke, logs } = picky({ FUNQY_LAMBDA_PARTIAL_BATCH: arns });
    const error = await invoke(event).catch((error) => error);
    expect(error).toMatchObject({
      name: "RecordsFailed",
      message: expect.stringMatching(/^1 of \d records/),
    });
    expect(error.stack).not.toContain("secret");
    expect(String(logs[0]!.error)).toContain("secret cause");
  });

  test("but not when the queue is among those listed", async () => {
    const { invoke } = picky({ FUNQY_LAMBDA_PARTIAL_BATCH: `arn:other, ${QUEUE}` });
    expect(failedIds(await invoke(sqs(["m1!"])))).toEqual(["m1!"]);
  });
});

test.each([
  [{}, 10],
  [{ FUNQY_LAMBDA_CONCURRENCY: "3" }, 3],
])("with %o, %d records run at once", async (env, expected) => {
  let [running, most] = [0, 0];
  const work = Funq(async () => {
    most = Math.max(most, ++running);
    await sleep(1);
    running--;
  });
  await lambda({ work }, env).invoke(sqs(Array.from({ length: 25 }, (_, index) => `m${index}`)));
  expect(most).toBe(expected);
});

test("many records listen to the signal with no warning of a leak", async () => {
  const warn = vi.spyOn(process, "emitWarning");
  const work = Funq((_, { signal }) => signal.addEventListener("abort", () => {}));
  await lambda({ work }).invoke(sqs(Array.from({ length: 25 }, (_, index) => `m${index}`)));
  expect(warn).not.toHaveBeenCalled();
  warn.mockRestore();
});

describe("near the deadline", () => {
  test("the signal fires, and what hangs or was not reached is listed before time is up", async () => {
    vi.useFakeTimers();
    const start = Date.now();
    const seen: unknown[] = [];
    const work = Funq((id, { signal }) => {
      if (id === "m1") return;
      signal.onabort = () => seen.push([id, Date.now() - start, signal.reason.name]);
      return new Promise(() => {});
    });
    const result = lambda({ work }, { ...PARTIAL, FUNQY_LAMBDA_CONCURRENCY: "1" }).invoke(
      sqs(["m1", "m2", "m3"]),
      3000,
    );
    await vi.advanceTimersByTimeAsync(2850);
    expect(failedIds(await result)).toEqual(["m2", "m3"]);
    expect(seen).toEqual([["m2", 2700, "TimeoutError"]]);
  });

  test("functions that never wait are stopped too, and no timer is left", async () => {
    vi.useFakeTimers();
    const work = Funq(() => void vi.setSystemTime(Date.now() + 1400));
    expect(failedIds(await lambda({ work }, PARTIAL).invoke(kinesis(["a", "b", "c"]), 3000))).toEqual(["2"]);
    expect(vi.getTimerCount()).toBe(0);
  });
});

test("a tumbling window gets its state back, also when it closes with no records", async () => {
  const window = { window: { start: "a", end: "b" }, state: { n: 1 } };
  const { invoke, ran } = picky();
  for (const bodies of [["a"], []]) {
    expect(await invoke({ ...kinesis(bodies), ...window })).toEqual({
      batchItemFailures: [],
      state: { n: 1 },
    });
  }
  expect(ran).toEqual(["a"]);
});
