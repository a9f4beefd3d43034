import { execSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { func, startFunc, tempProject } from "../../support/cli.ts";
import { childrenOf, isRunning } from "../../support/processes.ts";
import { tempDir } from "../../support/temp.ts";
import { ANY_PORT, ECHO, expectShortFailure, recordingServer } from "./fixtures.ts";

const URL_LINE = /^http:\S+$/m;

test("the printed curl line works, invoke finds the server, and SIGTERM ends it cleanly", async () => {
  const cwd = tempProject({
    "func.yaml": `name: sample
run:
  envs:
    - { name: PLAIN, value: text }
    - { name: COPIED, value: "{{ env:OUTER }}" }
    - { name: GIVEN, value: "{{ secret:keys:given }}" }
    - { name: MISSING, value: "{{ secret:keys:missing }}" }
`,
    "index.ts": `import { Funq, onStop } from "funqy";
      import * as z from "zod";
      export const stop = onStop(() => console.log("stop hook ran"));
      export const show = Funq({ input: z.object({ word: z.literal("it's") }) }, ({ word }) =>
        [word, ...["PLAIN", "COPIED", "GIVEN", "MISSING"].map((name) => process.env[name])]);`,
  });
  const options = { cwd, env: { OUTER: "outer", XDG_STATE_HOME: tempDir() } };
  const running = startFunc(["run", ...ANY_PORT, "-e", "GIVEN=a=b"], options);
  const [url] = await running.printed(URL_LINE);
  const [curl] = await running.printed(/^curl .*/m);
  const answer = execSync(curl, { env: { PATH: process.env.PATH }, stdio: "pipe", timeout: 10_000 });
  expect(JSON.parse(answer.toString())).toEqual(["it's", "text", "outer", "a=b", null]);
  const invoke = ["invoke", "-t", "local", "--data", `{"word":"it's"}`];
  expect((await func(invoke, options)).bytes).toEqual(answer);

  running.child.kill("SIGTERM");
  const { code, stdout, stderr } = await running.ended;
  expect({ code, stdout }).toEqual({ code: 0, stdout: `${url}\n` });
  expect(stderr).toMatch(/MISSING is not set.*-e MISSING=VALUE.*stop hook ran/s);
  expect(readdirSync(join(cwd, ".func"))).toEqual([".gitignore"]);
  expectShortFailure(await func(invoke, options), /not running here.*func run/s);
});

test.each([
  ["--address", (port) => ({ args: ["--address", `:${port}`], env: {} })],
  ["PORT", (port) => ({ args: [], env: { PORT: port } })],
  ["-e PORT", (port) => ({ args: ["-e", `PORT=${port}`], env: { PORT: "0" } })],
])("a port in use that %s names is an error", async (_, given) => {
  const { port } = new URL((await recordingServer()).url);
  const { args, env } = given(port);
  const result = await func(["run", ...args], { cwd: tempProject({ "index.ts": ECHO }), env });
  expectShortFailure(result, new RegExp(`${port}.*in use`));
});

test.each([
  ["no function", "export const one = 1;", /Cannot start: .*Funq/],
  ["a module that awaits nothing", `${ECHO}await new Promise(() => {});`, /did not start/],
])("%s stops the start", async (_, source, message) => {
  expectShortFailure(await func(["run", ...ANY_PORT], { cwd: tempProject({ "index.ts": source }) }), message);
});

test("a module that exits stops the start, and its line is named", async () => {
  const cwd = tempProject({ "index.ts": `process.exit(3);\n${ECHO}` });
  const { code, stderr } = await func(["run", ...ANY_PORT], { cwd });
  expect(stderr).toMatch(/did not start.*ended with 3.\nindex\.ts:1: process\.exit\(3\)/);
  expect(code).toBe(1);
});

const HANG = "(console.log('waiting'), new Promise((done) => setTimeout(done, 25_000)))";

test.each([
  ["serving", "", URL_LINE],
  ["loading, in an endless loop", "console.log('waiting'); for (;;);", /waiting/],
  [
    "in a start hook",
    `import { onStart } from "funqy"; export const start = onStart(() => ${HANG});`,
    /waiting/,
  ],
])("killed while %s, it leaves no process behind", async (_, source, sign) => {
  const running = startFunc(["run", ...ANY_PORT], { cwd: tempProject({ "index.ts": ECHO + source }) });
  await running.printed(sign);
  const children = childrenOf(running.child.pid!);
  onTestFinished(() => {
    for (const pid of children.filter(isRunning)) process.kill(pid, "SIGKILL");
  });
  expect(children.filter(isRunning)).not.toEqual([]);
  running.child.kill("SIGKILL");
  await expect.poll(() => children.filter(isRunning), { timeout: 10_000 }).toEqual([]);
});

test("stopped while loading, it says so", async () => {
  const cwd = tempProject({ "index.ts": `${ECHO}await ${HANG};` });
  const running = startFunc(["run", ...ANY_PORT], { cwd });
  await running.printed(/waiting/);
  running.child.kill("SIGINT");
  expectShortFailure(await running.ended, /Stopped before the functions had started/);
});
