import { testFlow } from "funqy/testing";
import { afterAll, expect, test } from "vitest";
import * as functions from "../src/index.ts";

const flow = testFlow({ dir: new URL("..", import.meta.url), module: functions });
afterAll(() => flow.close());

test.each([
  { card: "good", payment: [200], last: "order.shipped", dead: 0 },
  { card: "flaky", payment: [503, 200], last: "order.shipped", dead: 0 },
  { card: "declined", payment: [400], last: "order.placed", dead: 1 },
])("a $card card ends with $last", async ({ card, payment, last, dead }) => {
  const data = { id: "A-1", item: "teapot", cents: 2400, card };

  const { events, deliveries, deadLetters } = await flow.publish({ type: "order.placed", data });

  expect(deliveries[0]).toMatchObject({ to: "payment", attempts: payment });
  expect(events.at(-1)?.type).toBe(last);
  expect(deadLetters).toHaveLength(dead);
});

test("an order over HTTP is paid and shipped", async () => {
  const { reply, events } = await flow.call("order", { id: "A-2", item: "mug", cents: 900, card: "good" });

  expect(reply.data).toEqual({ accepted: "A-2" });
  expect(events.map(({ type }) => type)).toEqual(["order.placed", "order.paid", "order.shipped"]);
  expect(events[2]?.data).toEqual({ id: "A-2", tracking: "TRACK-A-2" });
});

test("a declined order reaches review, with the reason", async () => {
  const { deadLetters, logs } = await flow.call("order", {
    id: "A-3",
    item: "mug",
    cents: 900,
    card: "declined",
  });

  expect(atob(String(deadLetters[0]?.knativeerrordata))).toContain("was declined");
  expect(logs.at(-1)).toMatchObject({ function: "review", order: "A-3", status: "400" });
});
