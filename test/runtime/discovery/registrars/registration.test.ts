import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { platforms } from "../../../../adapters/testing/index.ts";
import { discovery } from "../../../../runtime/discovery/index.ts";
import { consulDiscovery } from "../../../../runtime/discovery/providers/consul.ts";
import { eurekaDiscovery } from "../../../../runtime/discovery/providers/eureka.ts";
import { reachableAddress } from "../../../../runtime/discovery/registrars/own-address.ts";
import { Registration } from "../../../../runtime/discovery/registrars/registration.ts";
import { Funq } from "../../../../runtime/index.ts";
import { serve } from "../../../support/app.ts";
import { startConsul } from "../../../support/consul.ts";
import { startEureka } from "../../../support/eureka.ts";
import { providerContext, storkEnv } from "../../../support/provider-context.ts";

const until = (check) => vi.waitFor(check, { interval: 5, timeout: 5000 });

async function start(keys, { platform, registrars }: any = {}) {
  const module = { hello: Funq(() => "hi"), stork: discovery({ registrars }) };
  const app = serve(module, { platform, env: storkEnv("service-registrar", keys) });
  await app.call("hello");
  return { ...app, lines: () => app.logs.map(({ message }) => message) };
}

test.each([
  ["Consul", startConsul, consulDiscovery, "health-check-interval"],
  ["Eureka", startEureka, eurekaDiscovery, "lease-renewal-interval"],
])(
  "%s lists the function from its start to its stop, even after forgetting it",
  async (_, begin, provider, every) => {
    const registry: any = await begin();
    const entries = registry.services ?? registry.instances;
    const app = await start({ ...registry.keys, [every]: "10ms" });
    await until(() => expect(entries.size).toBe(1));
    const [{ host, port }] = await provider(providerContext(registry.keys)).lookup(AbortSignal.timeout(5000));
    expect([...entries.keys()]).toEqual([`shop::127.0.0.1::${port}`]);
    expect(await (await fetch(`http://${host}:${port}/hello`)).text()).toContain("hi");
    const [entry]: any = entries.values();
    expect((await fetch(entry.Check?.HTTP ?? entry.healthCheckUrl)).status).toBe(200);

    let refused = 0;
    registry.override = () => [503, `down ${++refused}`];
    await until(() => expect(refused).toBeGreaterThan(2));
    entries.clear();
    registry.override = undefined;
    await until(() => expect(entries.size).toBe(1));
    expect(app.lines().filter((line) => line.startsWith("Cannot renew"))).toHaveLength(1);

    await app.close();
    await sleep(40);
    expect(entries.size).toBe(0);
  },
);

test("a stop during a second registration leaves no entry", async () => {
  const eureka = await startEureka();
  const app = await start({ ...eureka.keys, "lease-renewal-interval": "10ms" });
  await until(() => expect(eureka.instances.size).toBe(1));
  let closing: Promise<void> | undefined;
  eureka.override = async (request, _, answer) => {
    if (request.method === "POST") {
      closing = app.close();
      await sleep(30);
    }
    return answer(request);
  };
  eureka.instances.clear();
  await until(() => expect(app.lines()).toEqual(expect.arrayContaining([expect.stringContaining("again")])));
  await closing;
  expect(eureka.instances.size).toBe(0);
});

test("given values replace the address, and the token is sent but not logged", async () => {
  const consul = await startConsul({ token: "s3cret" });
  const given = { "ip-address": "::1", port: "8443", secure: "true", "health-check-url": "/q/health/ready" };
  const app = await start({ ...consul.keys, ...given, "acl-token": "s3cret" });
  await until(() =>
    expect(consul.services.get("shop::::1::8443")?.Check.HTTP).toBe("https://[::1]:8443/q/health/ready"),
  );
  consul.override = () => [500, "bad token s3cret"];
  await app.close();
  expect(app.lines().at(-1)).toMatch(/Cannot deregister shop.*bad token \*\*\*/);
});

test("a user's registrar is told of the stop while new calls are still served", async () => {
  const statuses: number[] = [];
  const call = async ({ host, port }) => {
    statuses.push((await fetch(`http://${host}:${port}/hello`, { headers: { connection: "close" } })).status);
  };
  const app = await start(
    { type: "mine" },
    { registrars: { mine: () => ({ register: call, deregister: call }) } },
  );
  await app.close();
  expect(statuses).toEqual([200, 200]);
});

test.each(platforms.filter((name) => name !== "standalone"))("%s skips it, in one line", async (platform) => {
  const mine = vi.fn();
  const app = await start({ type: "mine" }, { platform, registrars: { mine } });
  await app.close();
  expect(app.lines()).toEqual([expect.stringContaining("Not registering shop")]);
  expect(mine).not.toHaveBeenCalled();
});

test("a bad key stops the start, unless the registrar is switched off", async () => {
  const consul = await startConsul();
  const keys = { ...consul.keys, "health-check-url": "health" };
  await expect(start(keys)).rejects.toThrow(/health-check-url.*must be an http/);
  expect((await start({ ...keys, enabled: "false" })).lines()).toEqual([]);
  expect(consul.requests).toEqual([]);
});

test("a registrar that fails is tried again, and one that hangs holds the stop for 4 seconds at most", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const hang = () => new Promise<void>(() => {});
  const register = vi.fn((_instance, _signal) => hang()).mockRejectedValueOnce(new Error("Down."));
  const context = providerContext({});
  const registration = new Registration(context, { register, deregister: hang });
  registration.begin({ address: "127.0.0.1", port: 1 });
  await vi.advanceTimersByTimeAsync(1000 + 10_000 + 2000);
  const ended = vi.fn();
  registration.end().then(ended);
  await vi.advanceTimersByTimeAsync(4000);
  expect(ended).toHaveBeenCalled();
  expect(register.mock.calls.map(([, signal]) => signal.aborted)).toEqual([false, true, true]);
  expect(context.logs).toEqual([
    "Cannot register shop, and will try again in 1s. Down.",
    "Cannot register shop, and will try again in 2s. The registry did not answer in time.",
    "Cannot deregister shop. The registry did not answer in time.",
  ]);
  expect(vi.getTimerCount()).toBe(0);
});

test("a wildcard becomes an address that others can reach", () => {
  const on = (address, internal = false) => ({
    address,
    internal,
    family: address.includes(":") ? "IPv6" : "IPv4",
  });
  const sixOnly: any = {
    lo: [on("127.0.0.1", true)],
    eth0: [on("fe80::1"), on("169.254.0.7"), on("2001:db8::1")],
  };
  expect(reachableAddress("::", { ...sixOnly, eth1: [on("192.0.2.1")] })).toBe("192.0.2.1");
  expect(reachableAddress("::", sixOnly)).toBe("2001:db8::1");
  expect(reachableAddress("0.0.0.0", sixOnly)).toBe("127.0.0.1");
  expect(reachableAddress("192.0.2.9", sixOnly)).toBe("192.0.2.9");
});
