import { expect, test, vi } from "vitest";
import { ce, DEAD, meshRig, subscribed } from "./rig.ts";

const KAFKA = { name: "in", bootstrapServers: ["kafka:9092"], topics: ["t"] };

test("only Knative's retry codes are tried again", async () => {
  const { settle, got } = await meshRig(
    subscribed({ retry: 1 }),
    ({ headers }) => Number(headers["ce-type"]) || "reset",
  );
  const retried: string[] = [];
  for (const status of "200 202 204 302 400 401 404 408 409 413 422 429 500 503 reset".split(" ")) {
    await settle(ce(status));
    if (got.splice(0).length === 2) retried.push(status);
  }
  expect(retried.join(" ")).toBe("404 408 409 429 500 503 reset");
});

test.each([
  [undefined, [200, 400, 800, 1600, 3200, 6400, 12_800, 25_600, 51_200, 102_400]],
  [{ retry: 3, backoffPolicy: "linear", backoffDelay: "PT1M0.5S" }, [0, 60_500, 121_000]],
  [{ retry: 2, backoffDelay: "PT1S" }, [1000, 2000]],
  [{ retry: 2 }, [0, 0]],
  [{ timeout: "PT5S" }, []],
])("the delivery %o waits %j, whatever Retry-After says", async (delivery, waits) => {
  const { settle, entries, reporter } = await meshRig(subscribed(delivery), () => [
    429,
    { "retry-after": "999" },
  ]);
  await settle();
  const { attempts, state } = entries()[0]!.deliveries[0]!;
  expect(attempts.map(({ waitMs }) => waitMs)).toEqual([...waits, undefined]);
  expect(state).toBe("dropped");
  expect(reporter.warnings).toEqual([expect.stringContaining("there is no deadLetterSink")]);
});

test("a try that times out is repeated after a real wait", async () => {
  const delivery = { retry: 1, timeout: "PT0.1S", backoffDelay: "PT0.1S" };
  const { settle, entries } = await meshRig(subscribed(delivery), () => new Promise(() => {}), {
    skipsWaits: false,
  });
  await settle();
  const [first, second] = entries()[0]!.deliveries[0]!.attempts;
  expect(first!.error).toContain("no answer in 100 ms");
  expect(second!.time - first!.time).toBeGreaterThan(190);
});

test("a dead letter says why, and its replay goes as the original to the failed subscriber alone", async () => {
  const subscriptions = [
    { function: "bad", delivery: { retry: 1, deadLetterSink: DEAD } },
    { function: "good" },
  ];
  let isFixed = false;
  const { settle, got, url, mesh, entries } = await meshRig({ subscriptions }, ({ path }) =>
    path === "/bad" && !isFixed ? [500, {}, "e".repeat(5000)] : 204,
  );
  await settle(ce(), "data");
  const letter = got.find(({ path }) => path === "/dead");
  expect(String(letter.body)).toBe("data");
  expect(letter.headers).toMatchObject({
    "ce-id": "1",
    "ce-knativeerrorcode": "500",
    "ce-knativeerrordest": `${url}/bad`,
    "ce-knativeerrordata": btoa("e".repeat(768)),
  });
  isFixed = true;
  got.length = 0;
  await mesh.replay(entries()[0]!.deliveries[0]!.deadLetter!);
  await mesh.idle();
  expect(got.map(({ path, headers }) => [path, headers["ce-knativeerrorcode"]])).toEqual([
    ["/bad", undefined],
  ]);
});

test("a dead-letter sink is retried too, and then the event is lost", async () => {
  const { settle, got, entries } = await meshRig(subscribed({ retry: 1, deadLetterSink: DEAD }), () => 500);
  await settle();
  expect(got.map(({ path }) => path)).toEqual(["/", "/", "/dead", "/dead"]);
  expect(entries()[0]!.deliveries[0]).toMatchObject({
    state: "dropped",
    note: expect.stringContaining("lost"),
  });
});

test.each([
  [{}, "{}"],
  [{ "ce-specversion": "1.0", "ce-type": "no-id" }, ""],
])("a Broker makes a 502 of a 200 with %o %j, and a Channel does not", async (headers, body) => {
  const deploy = { ...subscribed({ retry: 1 }), channels: [{ channel: "audit", delivery: { retry: 1 } }] };
  const { settle, entries } = await meshRig(deploy, () => [200, headers, body]);
  await settle();
  await settle(ce(), "", "/q/channel/audit");
  const statuses = entries().map(({ deliveries }) => deliveries[0]!.attempts.map(({ status }) => status));
  expect(statuses).toEqual([[502, 502], [200]]);
});

test("replies re-enter until the hop limit, which the subscriber cannot reset", async () => {
  const { settle, got, entries } = await meshRig(subscribed({ deadLetterSink: DEAD }), ({ path }) =>
    path === "/" ? [200, ce("a", { "ce-knativebrokerttl": "255" })] : 204,
  );
  await settle();
  expect(got.filter(({ path }) => path === "/")).toHaveLength(255);
  expect(entries()[1]).toMatchObject({ origin: "reply", cause: 1 });
  expect(atob(got.at(-1).headers["ce-knativeerrordata"])).toContain("hop limit");
});

test("dead letters that return to their Broker run out of hops too", async () => {
  const { settle, got } = await meshRig(subscribed({ deadLetterSink: { broker: "default" } }), () => 400);
  await settle(ce("a", { "ce-knativebrokerttl": "4" }));
  expect(got).toHaveLength(3);
});

test("a Channel tries once, and takes no reply", async () => {
  const channels = ["fails", "replies"].map((name) => ({ channel: "audit", function: name }));
  const { settle, got, entries } = await meshRig({ channels }, ({ path }) =>
    path === "/fails" ? 500 : [200, ce()],
  );
  await settle(ce(), "", "/q/channel/audit");
  expect(got.map(({ headers }) => headers.prefer)).toEqual([undefined, undefined]);
  expect(entries()).toHaveLength(1);
  expect(entries()[0]!.deliveries[1]!.note).toContain("reply went nowhere");
});

test("a reload keeps what is in flight, and its next try goes to the new address", async () => {
  const rig = await meshRig(subscribed({ retry: 1 }), (_, count) => {
    rig.mesh.update([rig.member("shop", {}, `${rig.url}/new`)]);
    return count === 1 ? 503 : 204;
  });
  await rig.settle();
  expect(rig.got.map(({ path }) => path)).toEqual(["/", "/new/"]);
  expect((await rig.post()).status).toBe(404);
});

test("a Kafka record settles with its outcome, and rejects if it is stopped first", async () => {
  const { mesh, got } = await meshRig(
    { kafka: [{ ...KAFKA, delivery: { retry: 1, backoffDelay: "PT1H", deadLetterSink: DEAD } }] },
    ({ path, headers }) => (path === "/" ? Number(headers["ce-type"]) : 204),
    { skipsWaits: false },
  );
  const source = mesh.kafkaSources()[0]!;
  expect(await mesh.deliverFrom(source, { headers: ce("204") })).toBe("delivered");
  expect(await mesh.deliverFrom(source, { headers: ce("400") })).toBe("dead-lettered");
  const stopping = new AbortController();
  const waiting = mesh.deliverFrom(source, { headers: ce("503") }, stopping.signal);
  await vi.waitUntil(() => got.length === 4);
  stopping.abort();
  await expect(waiting).rejects.toThrow(/abort/);
  await mesh.idle();
});
