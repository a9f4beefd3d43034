import { fileURLToPath } from "node:url";
import { platforms, testApp, testContext } from "funqy/testing";
import { afterAll, beforeEach, describe, expect, test, vi } from "vitest";
import * as functions from "../src/index.ts";

const order = { id: "A-1", cents: 1250, currency: "EUR" } as const;

beforeEach(() => {
  vi.stubEnv("SERVICE_BINDING_ROOT", fileURLToPath(new URL("../.bindings", import.meta.url)));
});

describe.each(platforms)("on %s", (platform) => {
  const app = testApp(functions, { platform });
  afterAll(() => app.close());

  test("a placed order is answered with order.paid", async () => {
    const reply = await app.send({ type: "order.placed", data: order });

    expect(reply.event).toMatchObject({ type: "order.paid", data: { orderId: "A-1", cents: 1250 } });
  });

  test.each([
    { change: { cents: -5 }, field: "cents" },
    { change: { currency: "XXX" }, field: "currency" },
  ])("an order with a bad $field is refused", async ({ change, field }) => {
    const reply = await app.send({ type: "order.placed", data: { ...order, ...change } });

    expect(reply).toMatchObject({ status: 400, data: { issues: [{ path: field }] } });
  });

  test.each([
    { cents: 1250, status: 202 },
    { cents: 9999, status: 400 },
  ])("a Kafka record that refunds $cents gets $status", async ({ cents, status }) => {
    const receipt = await new functions.Payments().charge(order, testContext());

    const reply = await app.send(
      { type: "dev.knative.kafka.event", data: { ...receipt, cents } },
      { to: "refund" },
    );

    expect(reply.status).toBe(status);
  });

  test("without its binding it asks the sender to retry", async () => {
    vi.stubEnv("SERVICE_BINDING_ROOT", "missing");

    const reply = await app.call("charge", order);

    expect(reply).toMatchObject({ status: 503, headers: { "retry-after": "30" } });
  });
});
