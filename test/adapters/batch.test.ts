import { describe, expect, test } from "vitest";
import { platforms } from "../../adapters/testing/index.ts";
import { Funq, InvalidInput, RetryLater } from "../../runtime/index.ts";
import { BATCH, EVENT, serve } from "../support/app.ts";

describe.each(platforms)("on %s", (platform) => {
  function shop() {
    const ran: unknown[] = [];
    const work = Funq({ trigger: "work" }, async (order) => {
      ran.push(order);
      if (order === "invalid") throw new InvalidInput("no");
      if (order === "crash") throw new Error("s3cret");
      if (order === "teapot") return new Response("tea", { status: 418 });
      if (typeof order === "number") throw new RetryLater("busy", { afterSeconds: order });
      return order === "quiet" ? undefined : `${order} done`;
    });
    return { ran, app: serve({ work, other: Funq(() => "other done") }, { platform }) };
  }
  const batchOf = (orders: unknown[]) =>
    orders.map((data) => ({ type: data === "lost" ? "unknown" : "work", data }));

  test("each event is routed, in order, and the replies come as a batch", async () => {
    const reply = await shop().app.send([...batchOf(["a", "quiet", "b"]), { type: "other" }]);

    expect(reply.headers["content-type"]).toMatch(/^application\/cloudevents-batch\+json/);
    expect(reply.events.map(({ type, data }) => [type, data])).toEqual([
      ["work.output", "a done"],
      ["work.output", "b done"],
      ["other.output", "other done"],
    ]);
  });

  test("an empty batch gets an empty batch", async () => {
    expect(await shop().app.send([])).toMatchObject({ status: 200, data: [] });
  });

  test.each([
    { orders: ["invalid", "a"], status: 400 },
    { orders: ["teapot", "a"], status: 418 },
    { orders: ["invalid", "lost", "a"], status: 404 },
    { orders: ["invalid", 5, 9, "lost", "a"], status: 503, retryAfter: "9" },
    { orders: ["invalid", 5, "crash", "a"], status: 500, retryAfter: "5" },
  ])("$orders all run, and get $status", async ({ orders, status, retryAfter }) => {
    const { app, ran } = shop();

    const reply = await app.send(batchOf(orders));

    expect(ran).toEqual(orders.filter((order) => order !== "lost"));
    expect([reply.status, reply.headers["retry-after"]]).toEqual([status, retryAfter]);
    expect((reply.data as any).failures.map(({ index }: any) => index)).toEqual(
      [...orders.keys()].slice(0, -1),
    );
    expect(JSON.stringify(reply.data)).not.toContain("s3cret");
  });

  test("a malformed member is named, and does not hold back the others", async () => {
    const { app, ran } = shop();
    const members = [null, { ...EVENT, id: "bad", time: "today" }, { ...EVENT, type: "work", data: "a" }];

    const reply = await app.post(BATCH, JSON.stringify(members));

    expect(ran).toEqual(["a"]);
    expect(reply.json).toMatchObject({
      status: 400,
      failures: [{ index: 0 }, { index: 1, id: "bad", detail: expect.stringContaining("time") }],
    });
  });
});
