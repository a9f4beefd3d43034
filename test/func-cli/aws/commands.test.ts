import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { arnOf, Refusal, startLambda } from "../../support/aws/index.ts";
import { execute } from "../../support/aws/invocations.ts";
import { startFunc, tempProject } from "../../support/cli.ts";
import { tempDir, writeFiles } from "../../support/temp.ts";
import { expectShortFailure } from "../commands/fixtures.ts";
import { funcYaml } from "./rig.ts";

const SOURCE = `import { Funq } from "funqy";
async function* lines() { yield "first"; process.exit(await new Promise((done) => setTimeout(done, 50, 3))); }
export const greet = Funq((input) => {
  if (input.crash) process.exit(3);
  if (input.lines) return lines();
  if (!input.name) throw new Error("nobody");
  return { hello: input.name, key: process.env.KEY?.length };
});`;

/** Fails any import of a package that the command has no use for. */
const guard = (unwanted: string) => ({
  "guard.mjs": 'import { register } from "node:module"; register("./hooks.mjs", import.meta.url);',
  "hooks.mjs": `export const resolve = (name, context, next) => { if (name.startsWith("${unwanted}")) throw new Error("loaded " + name); return next(name, context); };`,
});

async function site(settings: object, options?: object) {
  const lambda = await startLambda();
  const cwd = tempProject({ "func.yaml": funcYaml(settings, options), "index.js": SOURCE }, []);
  const NODE_OPTIONS = `--import ${join(tempDir(guard("@kubernetes")), "guard.mjs")}`;
  const start = (line: string, env = {}) =>
    startFunc([...line.split(" "), "--target", "lambda"], {
      cwd,
      env: { ...lambda.env, NODE_OPTIONS, ...env },
    });
  return { ...lambda, cwd, start, func: (line: string, env?: object) => start(line, env).ended };
}

const post = (url: string) =>
  fetch(url, { method: "POST", body: '{"name":"Ann"}', headers: { "content-type": "application/json" } });

test("a function's life, from a dry run to its removal", async () => {
  const queue = arnOf("sqs", "jobs");
  const settings = { url: { auth: "none" }, sources: [{ arn: queue }, { arn: arnOf("sns", "news") }] };
  const { func, writes, account, cwd } = await site(settings, { envs: { KEY: "hunter2" } });
  const before = readFileSync(join(cwd, "func.yaml"), "utf8");
  const dry = await func("deploy --dry-run -r example.com/a");
  expect(dry.stdout).toMatch(/^create the function.*create the URL \(public.*map arn/s);
  expect(dry.stderr).toMatch(/mean nothing on Lambda: --registry\./);
  expect(writes()).toEqual([]);

  const deployed = await func("deploy -v");
  expect(deployed.stderr).toMatch(/aws sns subscribe .* arn:aws:lambda:\S+:sample/);
  expect(deployed.stderr).not.toMatch(/Warning|hunter2/);
  expect(await (await post(deployed.lastLine)).json()).toEqual({ hello: "Ann", key: 7 });
  const record = (messageId: string, body: string) => ({
    eventSource: "aws:sqs",
    eventSourceARN: queue,
    messageId,
    body,
    attributes: {},
    messageAttributes: {},
  });
  const { payload } = await execute(
    account.function("sample"),
    JSON.stringify({ Records: [record("1", '{"name":"A"}'), record("2", "{}")] }),
  );
  expect(JSON.parse(String(payload))).toEqual({ batchItemFailures: [{ itemIdentifier: "2" }] });

  const [again, described, listed, invoked, crashed] = await Promise.all(
    [
      "deploy -o json",
      "describe",
      "list -o url",
      "invoke greet?name=Bo --request-type GET",
      'invoke --data {"crash":1}',
    ].map((line) => func(line)),
  );
  expect(JSON.parse(again.stdout)).toMatchObject({ url: deployed.lastLine, changes: [] });
  expect(described.stdout).toMatch(/Active.*\(public\).*KEY.*:jobs: Enabled.*:news: Allowed/s);
  expect(described.stdout).not.toContain("hunter2");
  expect(listed.lastLine).toBe(deployed.lastLine);
  expect(JSON.parse(invoked.stdout)).toEqual({ hello: "Bo", key: 7 });
  expectShortFailure(crashed, /The function failed: Runtime exited.*aws logs tail/s);

  expect((await func("delete")).stdout).toBe("sample is deleted.\n");
  expect([account.functions.size, account.mappings.size]).toEqual([0, 0]);
  expect(readFileSync(join(cwd, "func.yaml"), "utf8")).toBe(before);
}, 90_000);

test("a killed deploy is finished; a streaming function answers at its URL and to invoke", async () => {
  const { func, start, account, cwd, refuse, writes } = await site({ url: { auth: "none", stream: true } });
  account.busyReads = Infinity;
  const killed = start("deploy");
  await vi.waitUntil(() => account.functions.size, { timeout: 30_000 });
  killed.child.kill("SIGKILL");
  await killed.ended;
  account.busyReads = account.function("sample").change.reads = 1;
  const { lastLine: url } = await func("deploy");
  expect(await (await post(url)).json()).toEqual({ hello: "Ann" });
  const [event, crashed] = await Promise.all([
    func('invoke --type greet --data {"name":"Cy"} -o json'),
    func('invoke --data {"lines":1}'),
  ]);
  expect(JSON.parse(event.stdout)).toMatchObject({
    status: 200,
    headers: { "ce-specversion": "1.0" },
    data: { hello: "Cy" },
  });
  expect(crashed.stdout).toContain("first");
  expectShortFailure(crashed, /The function failed/);

  writeFiles(cwd, { "func.yaml": funcYaml({}) });
  expect((await func("deploy")).stdout).toBe(`${arnOf("lambda", "function:sample")}\n`);
  expect((await post(url)).status).toBe(403);
  writes();
  refuse("Invoke", new Refusal(500, "ServiceException", "Oops"));
  expectShortFailure(await func("invoke"), /Cannot invoke sample: Oops/);
  expect(writes()).toEqual(["Invoke"]);
}, 90_000);

test("the region and the credentials are chosen, or asked for", async () => {
  const { func, calls, cwd, env } = await site({ region: undefined });
  writeFiles(cwd, {
    config:
      "[profile work]\nregion = ap-south-1\naws_access_key_id = dummywork\naws_secret_access_key = dummy\n",
    ...guard("@aws-sdk"),
  });
  const [profiled, noRegion, noLogin, noTarget] = await Promise.all([
    func("describe --profile work", { AWS_CONFIG_FILE: join(cwd, "config") }),
    func("list"),
    func("list --region us-east-2 --profile absent"),
    startFunc(["list", "--region", "us-east-2"], {
      env: { ...env, NODE_OPTIONS: `--import ${join(cwd, "guard.mjs")}` },
    }).ended,
  ]);
  expectShortFailure(profiled, /^Error: There is no function sample in ap-south-1/);
  expectShortFailure(noRegion, /No AWS region.*--region/s);
  expectShortFailure(noLogin, /^Error: There are no usable AWS credentials.*aws sso login/s);
  expectShortFailure(noTarget, /--region is only for Lambda/);
  expect(new Set(calls.map(({ key, region }) => `${key} ${region}`))).toEqual(
    new Set(["dummywork ap-south-1"]),
  );
}, 90_000);
