import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { discovery, fetch } from "../../runtime/discovery/index.ts";
import { dnsDiscovery } from "../../runtime/discovery/providers/dns.ts";
import { Funq } from "../../runtime/index.ts";
import { serve } from "../support/app.ts";
import { providerContext, storkEnv } from "../support/provider-context.ts";
import { standIn } from "../support/registry-stand-in.ts";

const HOSTS = [
  "a.test,127.0.0.1",
  "b.test,127.0.0.2,::2",
  "six.test,::1",
  "all.test,127.0.0.3",
  "all.test,127.0.0.4",
];
// Name, target, port, priority, weight.
const SERVICES = [
  "shop.test,a.test,81,5,70",
  "shop.test,b.test,82,5,30",
  "shop.test,six.test,83,10,0",
  "backup.test,gone.test,81,1,0",
  "backup.test,six.test,83,2,0",
  "partial.test,a.test,81,1,0",
  "partial.test,refused.invalid,82,1,0",
  "none.test",
];

let dnsmasq: ChildProcessWithoutNullStreams;
let server: string;

async function udpSocket() {
  const socket = createSocket("udp4");
  await once(socket.bind(0, "127.0.0.1"), "listening");
  return socket;
}

beforeAll(async () => {
  const socket = await udpSocket();
  const { port } = socket.address();
  await once(socket.close(), "close");
  server = `127.0.0.1:${port}`;
  // No upstream and no file of the machine's, so a name outside .test is refused.
  const alone = "--no-daemon --conf-file=/dev/null --no-resolv --no-hosts --local=/test/ --log-facility=-";
  dnsmasq = spawn("dnsmasq", [
    ...`${alone} --bind-interfaces --listen-address=127.0.0.1 --port=${port}`.split(" "),
    ...HOSTS.map((each) => `--host-record=${each}`),
    ...SERVICES.map((each) => `--srv-host=${each}`),
  ]);
  await once(dnsmasq, "spawn");
  expect(String(await once(dnsmasq.stderr, "data"))).toContain("started");
});
afterAll(() => void dnsmasq.kill());

async function lookup(keys) {
  const context = providerContext({ "dns-servers": server, ...keys });
  const found = await dnsDiscovery(context).lookup(AbortSignal.timeout(10_000));
  return { found, places: found.map(({ host, port }) => `${host} ${port}`), logs: context.logs };
}

test.each([
  [{ hostname: "shop.test" }, ["127.0.0.1 81", "127.0.0.2 82"]],
  [{ hostname: "shop.test", "resolve-srv": "false" }, ["a.test 81", "b.test 82"]],
  [{ hostname: "shop.test", port: "90" }, ["127.0.0.1 90", "127.0.0.2 90"]],
  [{ hostname: "backup.test" }, ["::1 83"]],
  [{ hostname: "none.test" }, []],
  [{ hostname: "unknown.test" }, []],
  [{ hostname: "all.test", "record-type": "A", port: "80" }, ["127.0.0.3 80", "127.0.0.4 80"]],
  [{ hostname: "b.test", "record-type": "aaaa", port: "80" }, ["::2 80"]],
  [{ hostname: "a.test", "record-type": "AAAA", port: "80" }, []],
])("%j gives %j", async (keys, places) => {
  expect(await lookup(keys)).toMatchObject({ places, logs: [] });
});

test("answers of several servers are merged, and keep their weights", async () => {
  const { found } = await lookup({ hostname: "shop.test", "dns-servers": `${server},${server}` });
  expect(found.map(({ metadata }) => metadata?.["dns-weight"])).toEqual(["70", "30"]);
});

test("a refusal fails the lookup, unless there are other instances", async () => {
  await expect(lookup({ hostname: "refused.invalid" })).rejects.toThrow(
    /refused.invalid failed with EREFUSED/,
  );
  const logs = [expect.stringContaining("refused.invalid")];
  expect(await lookup({ hostname: "partial.test" })).toMatchObject({ places: ["127.0.0.1 81"], logs });
  await expect(lookup({ hostname: "partial.test", "fail-on-error": "true" })).rejects.toThrow("EREFUSED");
});

test("a silent server is given up on", async () => {
  const socket = await udpSocket();
  onTestFinished(() => void socket.close());
  const silent = `127.0.0.1:${socket.address().port}`;
  const keys = { hostname: "shop.test", "dns-timeout": "400ms" };
  await expect(lookup({ ...keys, "dns-servers": silent, "dns-timeout": "20ms" })).rejects.toThrow(silent);
  const { places, logs } = await lookup({ ...keys, "dns-servers": `${silent},${server}` });
  expect([places.length, logs]).toEqual([2, [expect.stringContaining(silent)]]);
});

test("a function calls a backend that DNS names", async () => {
  const backend = await standIn(({ path }) => [200, `got ${path}`]);
  const keys = {
    type: "dns",
    "dns-servers": server,
    hostname: "a.test",
    "record-type": "A",
    port: `${backend.port}`,
  };
  const ask = Funq(async () => (await fetch("stork://shop/stock")).text());
  const app = serve({ ask, stork: discovery() }, { env: storkEnv("service-discovery", keys) });
  expect((await app.request("/ask")).text).toContain("got /stock");
});
