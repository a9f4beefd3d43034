import { platforms, testApp } from "funqy/testing";
import { afterAll, describe, expect, test } from "vitest";
import * as functions from "../src/index.ts";

describe.each(platforms)("on %s", (platform) => {
  const app = testApp(functions, { platform });
  afterAll(() => app.close());

  test.each([
    { input: "hello", subject: undefined, output: "HELLO", operation: null },
    { input: null, subject: undefined, output: "NO DATA", operation: null },
    { input: "hello", subject: "shout", output: "HELLO", operation: "shout" },
  ])("$input with subject $subject gives $output", async ({ input, subject, output, operation }) => {
    const reply = await app.send({ type: "knative-events-binding", subject, data: { input } });

    expect(reply.data).toEqual({ input, operation, output, error: null });
  });
});
