import { once } from "node:events";
import { connect } from "node:net";
import { describe, expect, test } from "vitest";
import { serveProcess, startProcess } from "../support/served-process.ts";

const SLOW = `
import { Funq, onStart, onStop } from "funqy";
const pause = (ms) => new Promise((done) => setTimeout(done, ms));
export const z = onStart(async ({ log }) => { await pause(20); log.info("start 1"); });
export const a = onStart(({ log }) => log.info("start 2"));
export const y = onStop(({ log }) => log.info("stop 1"));
export const b = onStop(async ({ log }) => { await pause(20); log.info("stop 2"); });
export const slow = Funq(async (ms, { log }) => { log.info("began"); await pause(ms); log.info("ended"); return "done"; });
`;

const messages = (stdout: string) =>
  stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line).message.split(" on ")[0]);

describe.each(["standalone", "knative"] as const)("on %s", (target) => {
  test("field case B: SIGTERM finishes the call in flight, ignores idle connections, runs the stop hooks and exits 0", async () => {
    const server = await serveProcess(SLOW, { target });
    const [unused, idle, probe] = [0, 1, 2].map(() =>
      connect(server.port, "127.0.0.1").on("error", () => {}),
    );
    idle!.write("GET /q/health HTTP/1.1\r\nhost: x\r\n\r\n");
    await once(idle!, "data");
    const call = fetch(server.url, { method: "POST", body: Buffer.from("1000") });
    await server.printed(/began/);

    server.child.kill("SIGTERM");
    await server.printed(/Stopping/);
    probe!.write("GET /q/health/ready HTTP/1.1\r\nhost: x\r\n\r\n");

    expect(String(await once(probe!, "data"))).toMatch(/^HTTP\/1.1 503.*"status":"DOWN"/s);
    const reply = await call;
    expect([await reply.json(), reply.headers.get("connection")]).toEqual(["done", "close"]);
    const { code, stdout } = await server.ended;
    expect(messages(stdout)).toEqual([
      "start 1",
      "start 2",
      "Listening",
      "began",
      "Stopping",
      "ended",
      "stop 2",
      "stop 1",
    ]);
    expect(code).toBe(0);
    unused!.destroy();
  });
});

test("a call that outlasts the timeout is cut off, and the exit code says so", async () => {
  const server = await serveProcess(SLOW, { env: { FUNQY_SHUTDOWN_TIMEOUT: "200ms" } });
  const call = fetch(server.url, { method: "POST", body: Buffer.from("60000") }).catch(() => "cut");
  await server.printed(/began/);

  server.child.kill("SIGTERM");

  expect(await call).toBe("cut");
  expect(await server.ended).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/cut off 1 calls.*stop 1/s),
  });
});

test.each([
  [{ PORT: "http" }, 'Cannot start: PORT must be a whole number from 0 to 65535, not "http".\n'],
  [
    { FUNQY_LIMITS_BODY: "lots" },
    'Cannot start: FUNQY_LIMITS_BODY must be a size such as 65536, 64KiB or 10MiB, not "lots".\n',
  ],
  [{ K_SINK: "user:s3cret@sink" }, "Cannot start: K_SINK must be an http or https URL.\n"],
])("the setting %j stops start-up with one line", async (env, stderr) => {
  expect(await (await startProcess(SLOW, { env })).ended).toMatchObject({ code: 1, stderr });
});

test("a port in use stops start-up, after the stop hooks", async () => {
  const first = await serveProcess(SLOW);
  const { code, stdout, stderr } = await (await startProcess(SLOW, { env: { PORT: String(first.port) } }))
    .ended;
  expect([code, stdout, stderr]).toEqual([
    1,
    expect.stringContaining("stop 1"),
    expect.stringContaining("it is in use"),
  ]);
});

test("a start hook that throws stops start-up", async () => {
  const server = await startProcess(
    `${SLOW} export const c = onStart(() => { throw new Error("no database"); });`,
  );
  const { code, stdout, stderr } = await server.ended;
  expect([code, stdout.includes("Listening"), stderr]).toEqual([
    1,
    false,
    expect.stringContaining("no database"),
  ]);
});
