import { expect, test } from "vitest";
import { ce, meshRig, subscribed } from "./rig.ts";

const STRUCTURED = { "content-type": "application/cloudevents+json" };
const envelope = (more) => JSON.stringify({ specversion: "1.0", id: "1", source: "/s", type: "a", ...more });

test.each(["/q/broker/default", "/q/channel/audit"])("%s answers as Knative's ingress does", async (path) => {
  const deploy = { ...subscribed(), channels: [{ channel: "audit" }] };
  const { front, settle, got } = await meshRig(deploy, undefined, { limits: { messageBytes: 1000 } });
  const handshake = await fetch(front + path, { method: "OPTIONS" });
  expect(handshake.status).toBe(200);
  expect(Object.fromEntries(handshake.headers)).toMatchObject({
    allow: "POST, OPTIONS",
    "webhook-allowed-origin": "*",
    "webhook-allowed-rate": "*",
  });
  expect((await fetch(front + path)).status).toBe(405);
  for (const [headers, body, status] of [
    [{}, "{}", 400],
    [ce(""), "", 400],
    [STRUCTURED, "{", 400],
    [STRUCTURED, envelope({ data_base64: "!" }), 400],
    [{ "content-type": "application/cloudevents-batch+json" }, `[${envelope({})}]`, 400],
    [ce(), "x".repeat(500_000), 413],
    [ce(), "x", 202],
  ]) {
    expect((await settle(headers, body, path)).status).toBe(status);
  }
  expect(got).toHaveLength(1);
});

test("an unknown Broker is a 404 that names the known ones, and other paths are not the mesh's", async () => {
  const { post } = await meshRig(subscribed());
  const response = await post(ce(), "", "/q/broker/typo");
  expect([response.status, (await response.json()).detail]).toEqual([
    404,
    expect.stringContaining("/q/broker/default"),
  ]);
  expect((await post(ce(), "", "/q/brokerage")).status).toBe(418);
});

test("data arrives byte for byte, in binary mode, even when it is not what its type says", async () => {
  const { settle, got } = await meshRig(subscribed());
  await settle(ce("a", { "content-type": "application/json" }), '{"qty":');
  await settle(ce(), new Uint8Array([255, 0]));
  await settle(STRUCTURED, envelope({ data_base64: "6Q==", datacontenttype: "text/plain; charset=latin1" }));
  await settle(STRUCTURED, envelope({ data: { a: 1 }, count: 2 }));
  expect(got.map(({ headers, body }) => [headers["content-type"], body.toString("latin1")])).toEqual([
    ["application/json", '{"qty":'],
    [undefined, "\xff\0"],
    ["text/plain; charset=latin1", "\xe9"],
    ["application/json", '{"a":1}'],
  ]);
  expect(got[3].headers["ce-count"]).toBe("2");
});

test("only Knative's headers pass, and the hop count is hidden", async () => {
  const { settle, got } = await meshRig(subscribed());
  const passed = { "x-request-id": "r", "knative-x": "k", "x-b3-traceid": "b", traceparent: "t" };
  await settle(ce("a", { ...passed, authorization: "secret", "x-own": "no", "ce-knativebrokerttl": "9" }));
  expect(got[0].headers).toMatchObject({
    ...passed,
    prefer: "reply",
    "ce-knativearrivaltime": expect.any(String),
  });
  for (const name of ["authorization", "x-own", "ce-knativebrokerttl"])
    expect(got[0].headers).not.toHaveProperty(name);
});

test("each Trigger whose filter matches gets a copy", async () => {
  const filters = {
    attributes: { type: "order.paid", amount: "" },
    exact: [{ exact: { type: "order.paid" } }],
    prefix: [{ prefix: { type: "order." } }],
    suffix: [{ suffix: { type: ".paid" } }],
    all: [{ all: [{ prefix: { type: "order." } }, { suffix: { type: ".lost" } }] }],
    any: [{ any: [{ exact: { type: "x" } }, { suffix: { type: ".lost" } }] }],
    not: [{ not: { prefix: { type: "order." } } }],
    cesql: [{ cesql: "amount > 100" }],
  };
  const subscriptions = Object.entries(filters).map(([name, filters]) => ({ function: name, filters }));
  const { settle, got } = await meshRig({ subscriptions });
  const receivers = async (headers) => {
    await settle(headers);
    return got
      .splice(0)
      .map(({ path }) => path.slice(1))
      .sort()
      .join(" ");
  };
  expect(await receivers(ce("order.paid", { "ce-amount": "101" }))).toBe(
    "attributes cesql exact prefix suffix",
  );
  expect(await receivers(ce("order.lost", { "ce-amount": "99" }))).toBe("all any prefix");
  expect(await receivers(ce("bill.paid"))).toBe("not suffix");
});

test.each([{ pendingEvents: 4 }, { pendingBytes: 45 }])(
  "at %o it answers 429, and loses nothing",
  async (limit) => {
    let open: any;
    const gate = new Promise((resolve) => {
      open = resolve;
    });
    const { post, settle, mesh, got, entries } = await meshRig(subscribed(), () => gate, {
      limits: { ...limit, concurrency: 2 },
    });
    const statuses: number[] = [];
    for (let sent = 0; sent < 5; sent++) statuses.push((await post(ce(), "0123456789")).status);
    expect(statuses).toEqual([202, 202, 202, 202, 429]);
    expect(entries().map(({ deliveries }) => deliveries[0]!.attemptCount)).toEqual([1, 1, 0, 0]);
    open(204);
    await mesh.idle();
    expect(got).toHaveLength(4);
    expect((await settle()).status).toBe(202);
    mesh.close();
    expect((await post()).status).toBe(503);
  },
);

test.each([
  [{ entries: 3 }, 3],
  [{ historyBytes: 50_000 }, 2],
])("the history keeps to %o", async (limits, kept) => {
  const { settle, entries, mesh } = await meshRig(subscribed(), undefined, { limits });
  for (let sent = 0; sent < 6; sent++) await settle(ce(), "x".repeat(10_000));
  expect(entries().map(({ id }) => id)).toEqual([4, 5, 6].slice(-kept));
  expect((await mesh.replay(1)).status).toBe(404);
});
