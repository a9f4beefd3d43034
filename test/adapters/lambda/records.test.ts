import fc from "fast-check";
import { Funq } from "funqy";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { checkAttributes } from "../../../runtime/event/attributes.ts";
import { CE, EVENT } from "../../support/app.ts";
import { dynamodb, eventBridge, kafka, kinesis, lambda, QUEUE, s3, sns, sqs } from "./rig.ts";

async function delivered(event: unknown) {
  const calls: any[] = [];
  const note = (name: string) => (input: unknown, context: object) =>
    void calls.push({ name, input, ...context });
  const placed = Funq({ trigger: "order.placed" }, note("placed"));
  await lambda({ placed, rest: Funq({ trigger: "*" }, note("rest")) }).invoke(event);
  expect(calls).toHaveLength(1);
  checkAttributes(calls[0].event);
  return calls[0];
}

const CARRIERS: [string, (text: string) => unknown][] = [
  ["SQS", (text) => sqs([text], QUEUE, { messageId: "m1" })],
  ["SNS", sns],
  ["Kinesis", (text) => kinesis([text])],
  ["Kafka", (text) => kafka([[text]])],
  ["EventBridge", (text) => eventBridge(JSON.parse(text))],
  ["a pipe from SQS", (text) => sqs([text]).Records],
  [
    "a pipe from Kinesis",
    (text) => kinesis([text]).Records.map(({ kinesis, ...rest }) => ({ ...rest, ...kinesis })),
  ],
];

describe.each(CARRIERS)("%s", (_, carry) => {
  test("gives JSON as the plain input", async () => {
    const call = await delivered(carry('{"type":"order.placed","qty":2}'));
    expect(call).toMatchObject({
      name: "rest",
      input: { qty: 2 },
      event: { data: { qty: 2 } },
      request: undefined,
    });
    expect(Object.keys(call.platform.raw)).toEqual(["event", "context", "record"]);
  });

  test("unwraps a structured event and routes it by its type", async () => {
    const call = await delivered(carry(JSON.stringify({ ...EVENT, data: { qty: 2 } })));
    expect(call).toMatchObject({ name: "placed", input: { qty: 2 }, event: EVENT });
  });
});

describe.each(["ce-", "ce_"])("an event in %s headers", (prefix) => {
  const all = Object.entries({ ...CE, "ce-subject": '"é 50%25"', "content-type": "text/plain" });
  const headers = (wrap: (text: string) => any) =>
    Object.fromEntries(all.map(([name, text]) => [name.replace("ce-", prefix), wrap(text)]));

  test.each([
    ["Kafka", kafka([["12"]], headers(String))],
    ["SQS", sqs(["12"], QUEUE, { messageAttributes: headers((stringValue) => ({ stringValue })) })],
    ["SNS", sns("12", { MessageAttributes: headers((Value) => ({ Value })) })],
  ])("is unwrapped from %s, with nothing unescaped", async (_, event) => {
    expect(await delivered(event)).toMatchObject({
      name: "placed",
      input: "12",
      event: { subject: '"é 50%25"' },
    });
  });
});

test("a Kafka tombstone has no input", async () => {
  expect((await delivered(kafka([[null]]))).input).toBeUndefined();
});

test("a schema that wants text gets a body that looks like JSON as text", async () => {
  const inputs: string[] = [];
  await lambda({ f: Funq({ input: z.string() }, (text) => void inputs.push(text)) }).invoke(sqs(["12"]));
  expect(inputs).toEqual(["12"]);
});

test("any S3 key arrives decoded, with a valid event", async () => {
  const property = fc.asyncProperty(fc.string({ unit: "binary", minLength: 1 }), async (key) => {
    const { input } = await delivered(s3(encodeURIComponent(`${key} +`).replaceAll("%20", "+")));
    expect(input.key).toBe(`${key} +`);
  });
  await fc.assert(property, { seed: 6, numRuns: 60 });
});

test("any DynamoDB item arrives as plain values", async () => {
  const typed = (value: any): object => {
    if (value === null) return { NULL: true };
    if (Array.isArray(value)) return { L: value.map(typed) };
    if (typeof value === "object")
      return { M: Object.fromEntries(Object.entries(value).map(([k, v]) => [k, typed(v)])) };
    return typeof value === "number"
      ? { N: String(value) }
      : { [typeof value === "string" ? "S" : "BOOL"]: value };
  };
  const property = fc.asyncProperty(fc.json({ maxDepth: 3 }), async (json) => {
    const value = JSON.parse(json, (_, each) => (typeof each === "number" ? (each % 1e15) + 0 : each));
    expect((await delivered(dynamodb([{ value: typed(value) }]))).input.newImage).toEqual({ value });
  });
  await fc.assert(property, { seed: 6, numRuns: 60 });
});

test("a DynamoDB number that a double would change stays text", async () => {
  const NS = ["1.50", "-1E+3", "9007199254740993", "0.12345678901234567890123"];
  const { input } = await delivered(dynamodb([{ n: { NS } }]));
  expect(input.newImage.n).toEqual([1.5, -1000, NS[2], NS[3]]);
});
