import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { replyOf } from "../../../func-cli/aws/reply.ts";
import { unusedKeys } from "../../../func-cli/aws/unused.ts";
import { variablesOf } from "../../../func-cli/aws/variables.ts";
import { zipOf } from "../../../func-cli/aws/zip.ts";
import { parseConfig } from "../../../func-cli/project/parse.ts";
import { arnOf, ROLE } from "../../support/aws/index.ts";
import { unzip } from "../../support/aws/unzip.ts";

const configOf = (text: string) => parseConfig(`name: f\n${text}`, "func.yaml").config;
const source = (service: string, resource: string, rest = "") =>
  `sources: [{ arn: "${arnOf(service, resource)}", ${rest} }]`;

test.each([
  ["memory: 127", "memory"],
  ["memory: 10241", "memory"],
  ["timeout: 901", "timeout"],
  ["region: Frankfurt", "region"],
  ["runtime: nodejs18.x", "runtime"],
  ["architecture: amd64", "architecture"],
  ["url: { auth: public }", "auth"],
  ["url: true", "url"],
  [source("dynamodb", "table/t"), "must be the ARN"],
  [source("sqs", "q", "batchSize: 11"), "only with a batchWindow"],
  [source("sqs", "q.fifo", "batchSize: 11"), "at most 10"],
  [source("sqs", "q.fifo", "batchWindow: 1"), "not for a FIFO"],
  [source("sqs", "q", "startingPosition: latest"), "only for streams"],
  [source("sqs", "q", "topic: t"), "only for an MSK"],
  [source("kafka", "cluster/a/b"), "needs a topic"],
  [source("sns", "t", "batchSize: 1"), "that Lambda polls"],
])("%s is refused with its line", (line, message) => {
  expect(() => configOf(`deploy:\n  lambda:\n    role: ${ROLE}\n    ${line}\n`)).toThrow(
    new RegExp(`func.yaml:5.*${message}`),
  );
});

test("what means nothing on Lambda is named", () => {
  const config = configOf(`registry: example.com/a
run:
  export: greet
  volumes: [{ secret: s, path: /s }]
  envs:
    - { name: KEPT, value: "{{ env:HERE }}" }
    - { name: KEY, value: "{{ secret:s:k }}" }
    - { value: "{{ configMap:c }}" }
    - { name: a.b, value: hidden }
    - { name: X, value: hidden }
    - { name: AWS_REGION, value: hidden }
    - { name: FUNQY_LAMBDA_PARTIAL_BATCH, value: "*" }
deploy: { broker: b, options: { scale: { min: 1 } }, labels: [], namespace: last }`);
  expect(unusedKeys(config).map((key) => key.split(" ")[0])).toEqual([
    "registry",
    "run.volumes",
    "deploy.broker",
    "deploy.options.scale",
  ]);
  const { variables, leftOut } = variablesOf(config, { HERE: "1" });
  expect(variables).toEqual({ KEPT: "1", FUNQY_EXPORT: "greet" });
  expect(leftOut.map((entry) => entry.split(" (")[0])).toEqual([
    "KEY",
    "every key",
    "a.b",
    "X",
    "AWS_REGION",
    "FUNQY_LAMBDA_PARTIAL_BATCH",
  ]);
  expect(() => variablesOf(config, {})).toThrow(/not set: HERE/);
});

test("a zip depends only on its files, and keeps their modes", async () => {
  onTestFinished(() => void vi.unstubAllEnvs());
  const files = [
    { path: "bin/tool", part: "assets", contents: Buffer.from("#!"), isExecutable: true },
    { path: "é.txt", part: "assets", contents: Buffer.alloc(0) },
  ] as const;
  vi.stubEnv("TZ", "Asia/Tokyo");
  const first = await zipOf([...files]);
  vi.stubEnv("TZ", "America/Lima");
  expect(await zipOf([...files].reverse())).toEqual(first);
  expect(unzip(Buffer.from(first.bytes))).toEqual(
    files.map(({ path, contents }, index) => ({ path, contents, mode: [0o755, 0o644][index] })),
  );
  await expect(zipOf([{ path: "model", part: "assets", source: "unread", size: 2 ** 28 }])).rejects.toThrow(
    /256.0 MB unpacked/,
  );
});

test("a streamed reply reads the same however it is cut", async () => {
  const bodies = fc
    .array(fc.constantFrom(0, 0, 0, 123, 255), { maxLength: 40 })
    .map((bytes) => Buffer.from(bytes));
  const property = fc.asyncProperty(bodies, fc.integer({ min: 1, max: 99 }), async (body, size) => {
    const payload = Buffer.concat([
      Buffer.from('{"statusCode":201,"headers":{"A":"b"}}'),
      Buffer.alloc(8),
      body,
    ]);
    async function* pieces() {
      for (let at = 0; at < payload.length; at += size) yield payload.subarray(at, at + size);
    }
    const reply = await replyOf(pieces());
    expect([reply.statusCode, reply.headers, Buffer.concat(await reply.toArray())]).toEqual([
      201,
      { a: "b" },
      body,
    ]);
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});
