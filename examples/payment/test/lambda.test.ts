import { testApp } from "funqy/testing";
import { expect, onTestFinished, test } from "vitest";
import * as functions from "../src/index.ts";

test("an SQS message that is no refund stays in the queue", async () => {
  const app = testApp(functions, {
    platform: "lambda",
    env: { FUNQY_EXPORT: "refund", FUNQY_LAMBDA_PARTIAL_BATCH: "*" },
  });
  onTestFinished(() => app.close());

  const result = await app.invoke({ Records: [{ eventSource: "aws:sqs", messageId: "m1", body: "{}" }] });

  expect(result).toEqual({ batchItemFailures: [{ itemIdentifier: "m1" }] });
  expect(app.logs[0]?.message).toContain("orderId");
});
