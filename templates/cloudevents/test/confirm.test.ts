import { testApp } from "funqy/testing";
import { afterAll, expect, test } from "vitest";
import * as functions from "../src/index.ts";

const app = testApp(functions);
afterAll(() => app.close());

const confirmed = { type: "order.confirmed", data: { orderId: "A-1", quantity: 2 } };

test.each([
  { type: "order.placed", quantity: 2, reply: { status: 200, event: confirmed } },
  { type: "order.placed", quantity: 0, reply: { status: 400 } },
  { type: "order.cancelled", quantity: 2, reply: { status: 404 } },
])("$type for $quantity gets $reply.status", async ({ type, quantity, reply }) => {
  expect(await app.send({ type, data: { id: "A-1", quantity } })).toMatchObject(reply);
});
