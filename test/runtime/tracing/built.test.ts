import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { REPOSITORY } from "../../support/cli.ts";
import { startCollector } from "../../support/collector.ts";
import { lambdaPackage } from "../../support/lambda-package.ts";

const out = lambdaPackage(
  `export * from ${JSON.stringify(join(REPOSITORY, "examples/shipping/src/index.ts"))};`,
);

test("a built Lambda package has sent its spans by the time that it answers", async () => {
  const { env, spans } = await startCollector();
  const traceId = "a".repeat(32);
  const event = {
    specversion: "1.0",
    id: "1",
    source: "/s",
    type: "ship",
    traceparent: `00-${traceId}-${"b".repeat(16)}-01`,
    data: { carrier: "post", grams: 1 },
  };
  // The exit stands for the freeze: nothing runs after the answer.
  const script = `const { handler } = await import("./index.mjs"); await handler(${JSON.stringify(event)}); process.exit(0);`;

  const { stdout } = await promisify(execFile)(process.execPath, ["--input-type=module", "-e", script], {
    cwd: out,
    env: { ...env, AWS_LAMBDA_FUNCTION_NAME: "parcels" },
  });

  expect(spans).toMatchObject([
    { name: "price", traceId, parentSpanId: spans[1]?.spanId },
    { name: "ship", traceId, resource: { "service.name": "parcels" } },
  ]);
  expect(JSON.parse(stdout)).toMatchObject({ message: "Booked", function: "ship", eventId: "1", traceId });
});

test("tracing loads on a host with no Buffer, and leaves none behind", async () => {
  const script = `delete globalThis.Buffer; await import("funqy/tracing"); console.log("Buffer" in globalThis);`;
  const { stdout } = await promisify(execFile)(process.execPath, ["--input-type=module", "-e", script], {
    cwd: REPOSITORY,
  });
  expect(stdout).toBe("false\n");
});
