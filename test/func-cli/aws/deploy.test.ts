import { expect, test } from "vitest";
import { readSettled } from "../../../func-cli/aws/deployed.ts";
import { listFunctions } from "../../../func-cli/aws/describe.ts";
import { planDelete } from "../../../func-cli/aws/plan.ts";
import { carryOut } from "../../../func-cli/aws/step.ts";
import { arnOf, invalid, Refusal } from "../../support/aws/index.ts";
import { deployRig } from "./rig.ts";

const queue = (name: string) => ({ arn: arnOf("sqs", name) });
const STREAM = { arn: arnOf("kinesis", "stream/clicks"), startingPosition: "earliest" };
const KAFKA = { arn: arnOf("kafka", "cluster/main/1a-2"), topic: "orders" };
const TOPIC = { arn: arnOf("sns", "news") };
const THROTTLED = new Refusal(429, "TooManyRequestsException", "Rate exceeded");
const NEW_ROLE = invalid("The role defined for the function cannot be assumed by Lambda.");

const partialBatch = (account) =>
  account.function("sample").live.config.Environment.Variables.FUNQY_LAMBDA_PARTIAL_BATCH;
const mappings = (account) => [...account.mappings.values()].map(({ config }) => config);

test("only what has changed is sent", async () => {
  const { deploy, writes, account } = await deployRig();
  await deploy({}, { envs: { AA: "1", BB: "2" } });
  expect(writes()).toEqual(["CreateFunction"]);
  expect(await deploy({}, { envs: { BB: "2", AA: "1" } })).toEqual([]);
  expect(await deploy({ memory: 512 })).toEqual(["update MemorySize, variable AA, variable BB"]);
  await deploy({ memory: 512, architecture: "arm64" });
  await deploy({ timeout: 5 }, { code: "2" });
  const [settings, code] = ["UpdateFunctionConfiguration", "UpdateFunctionCode"];
  expect(writes()).toEqual([settings, code, settings, code]);
  expect(account.function("sample").live.config).toMatchObject({
    MemorySize: 256,
    Timeout: 5,
    Architectures: ["x86_64"],
  });
});

test("mappings are reconciled across pages, and those of others are left alone", async () => {
  const { deploy, writes, account, actions, reporter, connected } = await deployRig();
  await deploy({ sources: [queue("a"), queue("b.fifo"), STREAM, KAFKA, { ...KAFKA, topic: "other" }] });
  for (const name of ["theirs", "shared"])
    actions.CreateEventSourceMapping({ FunctionName: "sample", EventSourceArn: queue(name).arn });
  const theirs = structuredClone(mappings(account).slice(-2));
  expect(partialBatch(account)).toBe([STREAM.arn, queue("a").arn, queue("b.fifo").arn].join());
  writes();

  const sources = [
    { ...queue("a"), batchSize: 50, batchWindow: 2, enabled: false },
    queue("shared"),
    STREAM,
    KAFKA,
  ];
  await deploy({ sources });
  expect(writes()).toEqual([
    "UpdateFunctionConfiguration",
    "DeleteEventSourceMapping",
    "DeleteEventSourceMapping",
    "UpdateEventSourceMapping",
  ]);
  expect(mappings(account)).toMatchObject([
    { BatchSize: 50, State: "Disabled" },
    { StartingPosition: "TRIM_HORIZON" },
    { Topics: ["orders"] },
    ...theirs,
  ]);
  expect(partialBatch(account)).toBe([STREAM.arn, queue("a").arn].join());
  expect(reporter.warnings).toEqual([expect.stringMatching(/:shared has a mapping that funqy did not make/)]);
  expect(await deploy({ sources })).toEqual([]);

  await connected(async (aws) =>
    carryOut(aws, planDelete(aws, "sample", await readSettled(aws, "sample"), true)),
  );
  expect([account.functions.size, mappings(account)]).toEqual([0, theirs]);
});

test("a mapping that has lost its reports gets them back before the variable names it", async () => {
  const { deploy, account } = await deployRig();
  await deploy({ sources: [queue("a")] });
  const [mapping] = account.mappings.values();
  mapping.config.FunctionResponseTypes = [];
  const variable = "update variable FUNQY_LAMBDA_PARTIAL_BATCH";
  expect(await deploy({ sources: [queue("a")] })).toEqual([
    variable,
    `update the mapping of ${queue("a").arn}`,
    variable,
  ]);
  expect(partialBatch(account)).toBe(queue("a").arn);
});

test("a URL is public only while func.yaml says so, and closes before new code", async () => {
  const { deploy, writes, account, actions } = await deployRig();
  await deploy({ url: {} });
  const found = account.function("sample");
  expect([found.url.AuthType, found.statements]).toEqual(["AWS_IAM", []]);
  actions.AddPermission({
    name: "sample",
    StatementId: "theirs",
    Action: "lambda:InvokeFunction",
    Principal: "1",
  });
  await deploy({ url: { auth: "none" } });
  expect(found.statements.slice(1)).toMatchObject([
    { Principal: "*", Action: "lambda:InvokeFunctionUrl", Condition: { FunctionUrlAuthType: "NONE" } },
    { Principal: "*", Action: "lambda:InvokeFunction", Condition: { InvokedViaFunctionUrl: true } },
  ]);
  writes();
  await deploy({ url: {} }, { code: "2" });
  expect(writes()).toEqual([
    "RemovePermission",
    "RemovePermission",
    "UpdateFunctionUrlConfig",
    "UpdateFunctionCode",
  ]);
  expect(found.url.AuthType).toBe("AWS_IAM");
  await deploy({});
  expect([found.url, found.statements.map(({ Sid }) => Sid)]).toEqual([undefined, ["theirs"]]);
  actions.CreateFunctionUrlConfig({ name: "sample", origin: "", AuthType: "AWS_IAM" });
  expect(await deploy({})).toEqual([]);
});

test("a push source may call, for as long as it is listed", async () => {
  const { deploy, account } = await deployRig();
  await deploy({
    sources: [TOPIC, { arn: "arn:aws:s3:::photos" }, { arn: arnOf("events", "rule/shop/paid") }],
  });
  expect(account.function("sample").statements).toMatchObject([
    { Principal: "sns.amazonaws.com", Condition: { ArnLike: { "AWS:SourceArn": TOPIC.arn } } },
    { Principal: "s3.amazonaws.com", Condition: { SourceAccount: "123456789012" } },
    { Principal: "events.amazonaws.com" },
  ]);
  expect(await deploy({ sources: [TOPIC] })).toEqual([
    "revoke arn:aws:s3:::photos",
    `revoke ${arnOf("events", "rule/shop/paid")}`,
  ]);
});

test("someone else's function is neither changed nor listed", async () => {
  const { deploy, writes, account, connected } = await deployRig();
  await Promise.all(["sample", "c", "b", "a"].map((name) => deploy({}, { name })));
  account.function("sample").tags = {};
  writes();
  await expect(deploy({}, { code: "2" })).rejects.toThrow(/not deployed by funqy/);
  expect(writes()).toEqual([]);
  expect((await connected(listFunctions)).map(({ name }) => name)).toEqual(["a", "b", "c"]);
});

const OLD = { url: { auth: "none" }, sources: [queue("a"), queue("b"), TOPIC] };
test.each([
  ["a first deploy", undefined, OLD, 9],
  ["a change", OLD, { url: { stream: true }, sources: [{ ...queue("a"), batchSize: 5 }, STREAM] }, 11],
  ["a removal", OLD, {}, 9],
])("%s that dies after any write is finished by the next", async (_, before, after, count) => {
  const { deploy, account } = await deployRig();
  async function outcome(name: string, diesAfter?: number) {
    if (before) await deploy(before, { name });
    if (diesAfter) await expect(deploy(after, { name, code: "2", diesAfter })).rejects.toThrow(/killed/);
    const steps = await deploy(after, { name, code: "2" });
    if (!diesAfter) expect(steps).toHaveLength(count);
    const { live, tags, url, statements } = account.function(name);
    const own = mappings(account).filter(({ FunctionArn }) => FunctionArn === live.config.FunctionArn);
    const state = [
      live.config,
      tags,
      url,
      statements,
      own.map(({ UUID, EventSourceMappingArn, ...rest }) => rest),
    ];
    return JSON.parse(JSON.stringify(state).replaceAll(name, ""));
  }
  const [whole, ...resumed] = await Promise.all(
    Array.from({ length: count + 1 }, (_, index) => outcome(`cut-${index}`, index)),
  );
  for (const each of resumed) expect(each).toEqual(whole);
});

test("a new role, throttling, a conflict and a fault are waited out", async () => {
  const { deploy, refuse, reporter } = await deployRig();
  refuse("GetFunction", THROTTLED, 2);
  refuse("CreateFunction", NEW_ROLE, 2);
  refuse(
    "CreateFunctionUrlConfig",
    new Refusal(409, "ResourceConflictException", "An update is in progress"),
  );
  refuse("CreateEventSourceMapping", new Refusal(500, "ServiceException", "Oops"));
  await deploy({ url: {}, sources: [queue("a")] });
  expect(reporter.steps.filter((line) => line.startsWith("Waiting"))).toHaveLength(3);
});

test.each([
  [NEW_ROLE, /trusts lambda/],
  [THROTTLED, /throttling/],
  [new Refusal(500, "ServiceException", "Oops"), /Run it again/],
  [new Refusal(403, "AccessDeniedException", "Not allowed"), /rights/],
])("retries of %s end", async (refusal, hint) => {
  const { deploy, refuse } = await deployRig();
  refuse("CreateFunction", refusal, Infinity);
  await expect(deploy({}, { timeout: 0.1 })).rejects.toMatchObject({
    message: expect.stringContaining(refusal.message),
    hint: expect.stringMatching(hint),
  });
});

test("a wait ends, and a failed change is reported and tried again", async () => {
  const { deploy, account } = await deployRig();
  account.busyReads = Infinity;
  await expect(deploy({}, { name: "slow", timeout: 0.1 })).rejects.toThrow(
    /still working on the function slow/,
  );
  account.busyReads = 1;
  account.nextFailure = "No subnet";
  await expect(deploy({}, { name: "broken" })).rejects.toThrow(/could not set up broken: No subnet/);
  await deploy({});
  account.nextFailure = "No key";
  await expect(deploy({}, { code: "2" })).rejects.toThrow(/failed to upload the code.*No key/);
  await deploy({}, { code: "2" });
  expect(String(account.function("sample").live.files[0].contents)).toBe("2");
});

test("no error holds a variable's value", async () => {
  const { deploy, refuse, writes } = await deployRig();
  await expect(deploy({}, { envs: { BIG: "x".repeat(4096) } })).rejects.toThrow(
    /^The variables take 4106 bytes.* BIG\.$/,
  );
  expect(writes()).toEqual([]);
  refuse("CreateFunction", invalid('Bad {"KEY":"hun\\"ter2"} and hun"ter2'));
  await expect(deploy({}, { envs: { KEY: 'hun"ter2' } })).rejects.toThrow('Bad {"KEY":"***"} and ***');
});

test("the stand-in refuses a write too soon, and sees a source named too soon", async () => {
  const { deploy, account, actions } = await deployRig();
  await deploy({});
  const { arn } = queue("a");
  const change = { name: "sample", Environment: { Variables: { FUNQY_LAMBDA_PARTIAL_BATCH: arn } } };
  actions.UpdateFunctionConfiguration(change);
  expect(() => actions.UpdateFunctionConfiguration(change)).toThrow(/in progress/);
  actions.CreateEventSourceMapping({
    FunctionName: "sample",
    EventSourceArn: arn,
    FunctionResponseTypes: ["ReportBatchItemFailures"],
  });
  expect(account.unsafeSources()).toEqual([arn]);
});
