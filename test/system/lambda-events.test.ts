import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { CloudEvent } from "cloudevents";
import { describe, expect, test } from "vitest";
import { startNode } from "../support/cli.ts";
import { lambdaPackage } from "../support/lambda-package.ts";
import { sharedData } from "../support/shared-data.ts";

const folder = sharedData("lambda-events");
const sample = (file: string) => JSON.parse(readFileSync(join(folder, file), "utf8"));

const built = lambdaPackage(`
import { Funq, onStop } from "funqy";
const see = (input, { event, request, log }) => {
  log.info("Seen", { input, event, url: request?.url });
  if (process.env.FAIL) throw new Error("Failing");
  return "ok";
};
export const root = Funq({ trigger: "*" }, see);
export const loud = Funq((_, { log }) => { for (let n = 0; n < 500; n++) log.info("x".repeat(4000), { n }); });
export const stop = onStop(async ({ log }) => { await new Promise((done) => setTimeout(done, 20)); log.info("Stopped"); });
`);

function run(script: string, env: Record<string, string> = {}) {
  const code = `const { handler } = await import("./index.mjs");\n${script}`;
  return startNode(["--input-type=module", "-e", code], { cwd: built, env });
}

async function invoke(event: unknown, env: Record<string, string> = {}) {
  const script = `const outcome = await handler(${JSON.stringify(event)}, { getRemainingTimeInMillis: () => 30000 })
    .then((result) => ({ result }), (error) => ({ error: error.name }));
    console.log(JSON.stringify(outcome));`;
  const { stdout, stderr } = await run(script, { FUNQY_EXPORT: "root", ...env }).ended;
  expect(stderr).toBe("");
  const lines = stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  return { ...lines.at(-1), seen: lines.filter(({ message }) => message === "Seen") };
}

const QUERY = { parameter1: ["value1", "value2"], parameter2: "value" };

/** The input, the end of the URL, and the members that only this form of result has. */
const HTTP: Record<string, [unknown, string, string[]]> = {
  "alb-lambda-target-request-headers-only.json": [
    { key: "hello" },
    ".com/?key=hello",
    ["headers", "statusDescription"],
  ],
  "alb-lambda-target-request-multivalue-headers.json": [
    { key: "hello" },
    ".com/?key=hello",
    ["multiValueHeaders", "statusDescription"],
  ],
  "apigw-request.json": [{ a: 1 }, ".com/?name=me", ["headers"]],
  "apigw-v2-request-jwt-authorizer.json": [QUERY, "parameter2=value", ["headers"]],
  "apigw-v2-request-no-authorizer.json": [undefined, ".com/", ["headers"]],
  "lambda-urls-request.json": ["Hello from client!", "parameter2=value", ["headers"]],
};

/** Of the last record: the input and the event. Then how many run, and how many a failure lists. */
const RECORDS: Record<string, [unknown, object, number, number?]> = {
  "codebuild-state-change.json": [
    { "build-status": "SUCCEEDED" },
    { type: "CodeBuild Build State Change", source: "aws.codebuild", region: "us-west-2" },
    1,
  ],
  "dynamodb-event.json": [
    {
      keys: { key: "binary" },
      newImage: { List: ["Cookies", "Coffee", expect.closeTo(Math.PI, 4)], Map: { Age: 35 }, Null: null },
    },
    { type: "com.amazonaws.dynamodb.INSERT", time: "2016-12-02T01:27:00.000Z" },
    2,
    2,
  ],
  "kafka-event.json": [
    "8d5596b4-1813-4238-b24b-6dad8e3d1c0c",
    {
      type: "dev.knative.kafka.event",
      id: "partition:0/offset:0",
      key: "8d5596b4-1813-4238-b24b-6dad8e3d1c0c",
    },
    1,
    1,
  ],
  "kinesis-event.json": ["Hello World", { type: "com.amazonaws.kinesis.record", partitionkey: "s1" }, 2, 2],
  "s3-event.json": [
    { bucket: "sourcebucket", key: "Happy Face.jpg", size: 1024 },
    { type: "com.amazonaws.s3.ObjectCreated:Put", subject: "Happy Face.jpg" },
    1,
  ],
  "sns-event.json": ["Hello from SNS!", { type: "com.amazonaws.sns.Notification", subject: "TestInvoke" }, 1],
  "sqs-event.json": ["Message Body", { type: "com.amazonaws.sqs.message", id: "MessageID_1" }, 1, 1],
};

test("every sample has a case", () => {
  expect(Object.keys({ ...HTTP, ...RECORDS }).sort()).toEqual(readdirSync(folder).sort());
});

test.each(Object.entries(HTTP))("%s", async (file, [input, url, members]) => {
  const event = sample(file);
  const key = "rawPath" in event ? "rawPath" : "path";
  if (event[key] !== "/") {
    const { result } = await invoke(event);
    expect([result.statusCode, result.body]).toEqual([404, expect.stringContaining(event[key])]);
  }
  const { result, seen } = await invoke({ ...event, [key]: "/" });
  expect(result).toMatchObject({ statusCode: 200, body: '"ok"', isBase64Encoded: false });
  expect(Object.keys(result).sort()).toEqual(["body", "isBase64Encoded", "statusCode", ...members].sort());
  expect([seen[0].input, seen[0].url.slice(-url.length)]).toEqual([input, url]);
});

describe.each(Object.entries(RECORDS))("%s", (file, [input, event, count, listed]) => {
  test("reaches the function with an event that the SDK finds valid", async () => {
    const { result, seen } = await invoke(sample(file));
    expect(result).toEqual({ batchItemFailures: [] });
    expect(seen).toHaveLength(count);
    expect(seen.at(-1)).toMatchObject({ input, event });
    expect(new CloudEvent(seen.at(-1).event).validate()).toBe(true);
  });

  test("is never acknowledged when it fails", async () => {
    expect((await invoke(sample(file), { FAIL: "1" })).error).toBe("RecordsFailed");
    const { result, error } = await invoke(sample(file), { FAIL: "1", FUNQY_LAMBDA_PARTIAL_BATCH: "*" });
    expect(result?.batchItemFailures.length ?? error).toBe(listed ?? "RecordsFailed");
  });
});

test("the handler declares no callback", async () => {
  expect((await run("console.log(handler.length)").ended).lastLine).toBe("2");
});

test("every line is written by the time of the answer, however slow the reader", async () => {
  const script = `process.stdout; await handler({}); process.kill(process.pid, "SIGKILL");`;
  const { child, ended } = run(script, { FUNQY_EXPORT: "loud" });
  child.stdout!.once("data", () => setTimeout(() => child.stdout!.resume(), 100) && child.stdout!.pause());
  expect(JSON.parse((await ended).lastLine).n).toBe(499);
});

test("SIGTERM runs the stop hooks", async () => {
  const { child, printed, ended } = run('console.log("Loaded"); setInterval(() => {}, 1000);');
  await printed(/Loaded/);
  child.kill("SIGTERM");
  expect(await ended).toMatchObject({ code: 0, lastLine: expect.stringContaining("Stopped") });
});
