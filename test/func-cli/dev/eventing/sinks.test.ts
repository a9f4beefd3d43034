import { expect, test } from "vitest";
import { resolveTarget } from "../../../../func-cli/dev/eventing/targets.ts";
import { ce, meshRig, subscribed } from "./rig.ts";

test("an emit to another local function, or a loopback URL, gets its answer", async () => {
  const { mesh, member, settle, sink, got, url } = await meshRig({}, () => 409);
  for (const destination of [{ service: "other", uri: "/in?a=1" }, { uri: `${url}/hook` }]) {
    mesh.update([member("shop", { sink: destination }), member("other", {}, `${url}/other`)]);
    expect((await settle(ce(), "", sink)).status).toBe(409);
  }
  expect(got.map(({ path }) => path)).toEqual(["/other/in?a=1", "/hook"]);
});

test.each([
  [undefined, "would fail once deployed"],
  [{ service: "billing" }, "billing is not running here"],
  [
    { ref: { apiVersion: "eventing.knative.dev/v1alpha1", kind: "KafkaSink", name: "k" } },
    "only in a cluster",
  ],
  [{ ref: { apiVersion: "v1", kind: "Service", name: "shop", namespace: "far" } }, "namespace far"],
])("an emit to %j is shown with a note", async (destination, note) => {
  const { settle, sink, got, entries } = await meshRig({ sink: destination });
  expect((await settle(ce(), "", sink)).status).toBe(202);
  expect(entries()).toMatchObject([{ origin: "emit", note: expect.stringContaining(note) }]);
  expect(got).toEqual([]);
});

test("only loopback URLs resolve to something that can be called", () => {
  const kindOf = (uri) => resolveTarget({ uri }, new Map()).kind;
  for (const host of ["localhost", "127.0.0.2:9", "[::1]"]) expect(kindOf(`http://${host}/`)).toBe("url");
  for (const host of ["hook.invalid", "127.0.0.1.invalid", "localhost@hook.invalid", "192.0.2.1"]) {
    expect(kindOf(`https://${host}/`)).toBe("absent");
  }
  expect(
    JSON.stringify(resolveTarget({ uri: "https://u:secret@hook.invalid/?k=secret" }, new Map())),
  ).not.toContain("secret");
});

test("a call's emits and logs are filed under it, its login is hidden, and it can be replayed", async () => {
  const { mesh, settle, sink, entries, got } = await meshRig({
    ...subscribed(),
    sink: { broker: "default" },
  });
  const headers = { authorization: "Bearer secret" };
  const call = mesh.journal.recordCall({ project: "shop", method: "PUT", path: "/f?x=1", headers });
  call.setBody(Buffer.from("body"));
  await settle(ce("a", call.headers), "", sink);
  call.end({ status: 200, headers: {} });
  mesh.journal.addLog("shop", { time: "", level: "info", message: "of the call", function: "f" });
  mesh.journal.addLog("shop", {
    time: "",
    level: "info",
    message: "of the event",
    function: "g",
    eventId: "1",
  });
  expect(entries()).toMatchObject([
    { kind: "call", deliveries: [{ logs: [{ message: "of the call" }] }] },
    { origin: "emit", cause: 1, deliveries: [{ logs: [{ message: "of the event" }] }] },
  ]);
  await mesh.replay(1);
  expect(got[1]).toMatchObject({ path: "/f?x=1", headers, body: Buffer.from("body") });
  expect(JSON.stringify(entries())).not.toContain("secret");
});

test("two projects of one name are refused, and the old wiring stays", async () => {
  const { mesh, member, settle } = await meshRig(subscribed());
  expect(() => mesh.update([member("a", {}), member("a", {})])).toThrow("both named a");
  expect((await settle()).status).toBe(202);
});
