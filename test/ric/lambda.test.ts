import { describe, expect, test } from "vitest";
import { FRONTS, failedIds, QUEUE, sqs } from "../adapters/lambda/rig.ts";
import { CE, JSON_TYPE } from "../support/app.ts";
import { lambdaPackage } from "../support/lambda-package.ts";
import { type Posted, startRuntime } from "./runtime-api.ts";

const built = lambdaPackage(`
import { once } from "node:events";
import { Funq, onStart, onStop } from "funqy";
export const start = onStart(async () => {
  await null;
  if (process.env.FAIL) throw new Error("No database");
  setInterval(() => {}, 1000); // As a connection pool would.
});
export const stop = onStop(({ log }) => log.info("Stopped"));
export const work = Funq(async (input, { signal }) => {
  if (input === "slow") await once(signal, "abort");
  if (input === "bad" || signal.aborted) throw new Error("Failing");
  return input;
});
export const count = Funq(async function* () {
  const told = once(process, "SIGUSR2");
  yield 1;
  await told;
  yield 2;
});
export const large = Funq(async function* () { for (let n = 0; n < 2000; n++) yield "x".repeat(4000); });
`);

const ENV = { FUNQY_EXPORT: "work", FUNQY_LAMBDA_PARTIAL_BATCH: `${QUEUE}.fifo` };
const json = ({ text }: Posted) => JSON.parse(text);

function streamed({ headers, text }: Posted) {
  expect(headers["content-type"]).toBe("application/vnd.awslambda.http-integration-response");
  const [head, body] = text.split("\0".repeat(8));
  return { ...JSON.parse(head!), body };
}

describe.each(["false", "true"])("with FUNQY_LAMBDA_STREAMING=%s", (FUNQY_LAMBDA_STREAMING) => {
  const start = () => startRuntime(built, { ...ENV, FUNQY_LAMBDA_STREAMING });

  test("one process answers every HTTP front and a direct invoke, then stops", async () => {
    const { invoke, child, printed } = await start();
    for (const [name, front] of Object.entries(FRONTS)) {
      const read = name === "url" && FUNQY_LAMBDA_STREAMING === "true" ? streamed : json;
      const answer = read(await invoke(front({ headers: { ...CE, ...JSON_TYPE }, body: '"é"' })));
      expect(answer).toMatchObject({ statusCode: 200, body: '"é"' });
      expect(String((answer.headers ?? answer.multiValueHeaders)["ce-type"])).toBe("work.output");
      expect(read(await invoke(front({})))).toMatchObject({ statusCode: 204, body: "" });
    }
    expect(json(await invoke({ n: 1 }))).toEqual({ n: 1 });
    child.kill("SIGTERM");
    // Its exit waits for the client's open poll. On Lambda a SIGKILL follows.
    expect(JSON.parse((await printed(/^.*Stopped.*$/m))[0])).toMatchObject({ level: "info" });
  });

  test("a batch lists its failures, or fails whole where the list would be ignored", async () => {
    const { invoke } = await start();
    expect(failedIds(json(await invoke(sqs(["b1", "bad", "b3"], `${QUEUE}.fifo`))))).toEqual(["bad", "b3"]);
    const whole = await invoke(sqs(["b1", "bad"]));
    if (FUNQY_LAMBDA_STREAMING === "false")
      expect([whole.kind, json(whole).errorType]).toEqual(["error", "RecordsFailed"]);
    else
      expect([whole.text, whole.trailers["lambda-runtime-function-error-type"]]).toEqual([
        "",
        "RecordsFailed",
      ]);
    expect(failedIds(json(await invoke(sqs(["s1", "slow", "s3"], `${QUEUE}.fifo`), 1000)))).toEqual([
      "slow",
      "s3",
    ]);
  });
});

test("a stream's first item leaves before its second exists, and a long one arrives whole", async () => {
  const { invoke, events, child } = await startRuntime(built, { FUNQY_LAMBDA_STREAMING: "true" });
  events.on("chunk", (text) => text.endsWith("data: 1\n\n") && child.kill("SIGUSR2"));
  expect(streamed(await invoke(FRONTS.url({ path: "/count" })))).toMatchObject({
    headers: { "content-type": expect.stringContaining("text/event-stream") },
    body: "data: 1\n\ndata: 2\n\n",
  });
  events.removeAllListeners("chunk");
  expect(streamed(await invoke(FRONTS.url({ path: "/large" }))).body.match(/^data/gm)).toHaveLength(2000);
});

test.each([
  [{ FAIL: "1" }, "No database"],
  [{ FUNQY_EXPORT: "missing" }, '"missing"'],
  [{ FUNQY_LAMBDA_STREAMING: "yes" }, "FUNQY_LAMBDA_STREAMING must be"],
])("%o is an init error that names its cause", async (env, cause) => {
  const posted = await (await startRuntime(built, env)).posted();
  expect([posted.kind, json(posted).errorMessage]).toEqual(["init/error", expect.stringContaining(cause)]);
});
