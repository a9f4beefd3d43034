import { testApp } from "funqy/testing";
import { expect, onTestFinished, test } from "vitest";
import * as functions from "../src/index.ts";

test.each([
  { value: '{"id":"A-1","quantity":2}', status: 202, isLogged: true },
  { value: '{"id":"A-1","quantity":0}', status: 400, isLogged: false },
  { value: "not JSON", status: 400, isLogged: false },
])("the record $value gets $status", async ({ value, status, isLogged }) => {
  const app = testApp(functions);
  onTestFinished(() => app.close());

  // A KafkaSource sends the record's value as bytes.
  const reply = await app.send({
    type: "dev.knative.kafka.event",
    subject: "partition:0#7",
    key: "A-1",
    data: new TextEncoder().encode(value),
  });

  expect(reply.status).toBe(status);
  expect(JSON.stringify(app.logs).includes("Received an order")).toBe(isLogged);
});
