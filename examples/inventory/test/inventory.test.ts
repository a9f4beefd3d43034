import { platforms, replace, testApp } from "funqy/testing";
import { afterAll, describe, expect, test, vi } from "vitest";
import * as functions from "../src/index.ts";
import type { Ledger } from "../src/ledger.ts";

describe.each(platforms)("on %s", (platform) => {
  const ledger = { add: vi.fn<Ledger["add"]>(), count: vi.fn<Ledger["count"]>() };
  const query = vi.fn();
  const app = testApp(functions, {
    platform,
    services: [replace(functions.ledger, ledger), replace(functions.pool, { query })],
  });
  afterAll(() => app.close());

  test.each([
    { isNew: true, message: "Stored" },
    { isNew: false, message: "Stored already" },
  ])("an event is accepted and logged as $message", async ({ isNew, message }) => {
    ledger.add.mockResolvedValue(isNew);
    const data = { sku: "teapot", change: 3 };

    const reply = await app.send({ type: "stock.changed", source: "/depot", id: "1", data });

    expect(reply.status).toBe(202);
    expect(ledger.add).toHaveBeenLastCalledWith({ source: "/depot", id: "1", ...data });
    expect(app.logs.at(-1)?.message).toBe(message);
  });

  test.each([
    { count: 5, isLow: true },
    { count: 6, isLow: false },
  ])("$count in stock is low: $isLow", async ({ count, isLow }) => {
    ledger.count.mockResolvedValue(count);

    expect((await app.call("stock", { sku: "teapot" })).data).toEqual({ sku: "teapot", count, isLow });
  });

  test("it is ready only while the database answers", async () => {
    query.mockRejectedValueOnce(new Error("Connection refused"));

    expect((await app.fetch("/q/health/ready")).status).toBe(503);
    expect((await app.fetch("/q/health/ready")).status).toBe(200);
  });
});
