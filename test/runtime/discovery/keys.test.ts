import fc from "fast-check";
import { expect, test } from "vitest";
import { addressOf, baseUrlOf } from "../../../runtime/discovery/instance.ts";
import { parseDuration } from "../../../runtime/discovery/parameters.ts";
import { parseAddress } from "../../../runtime/discovery/providers/static.ts";
import { splitUrl } from "../../../runtime/discovery/url.ts";
import { staticKeys, storkWith } from "./core-support.ts";

const SEEDED = { seed: 9, numRuns: 200 };

test.each(["stork.my-s.", "quarkus.stork.my-s.", 'quarkus.stork."my-s".'])(
  "keys may start with %s",
  async (prefix) => {
    const keys = {
      [`${prefix}service-discovery.type`]: "static",
      [`${prefix}service-discovery.address-list`]: "a",
    };
    const { hosts } = storkWith(keys);
    expect(await hosts("my-s")).toBe("a");
    await expect(hosts("other")).rejects.toThrow(/no service "other".*The services are: my-s\./);
  },
);

test("addresses give their scheme, unless `secure` does", async () => {
  const keys = staticKeys("s", "a, b:443, [::1]:81, https://c/api/, http://d:443");
  const urls = async (more: object) => (await storkWith({ ...keys, ...more }).list()).map(baseUrlOf);
  expect(await urls({})).toEqual([
    "http://a:80",
    "https://b:443",
    "http://[::1]:81",
    "https://c:443/api",
    "http://d:443",
  ]);
  expect((await urls({ STORK_S_SERVICE_DISCOVERY_SECURE: "true" }))[0]).toBe("https://a:80");
});

test("shuffle changes only the order", async () => {
  const letters = "abcdefghijklmnop";
  const keys = { ...staticKeys("s", [...letters].join()), "stork.s.service-discovery.shuffle": "true" };
  const hosts = await storkWith(keys).hosts();
  expect(hosts).not.toBe(letters);
  expect([...hosts].sort().join("")).toBe(letters);
});

test.each([
  ["service-discovery.type", "constructor", "must be one of static, dns"],
  ["service-discovery.address-list", "a,b:0", "item 2 is not one"],
  ["service-discovery.address-list", "", "is empty"],
  ["service-discovery.refresh-period", "soon", "must be a duration"],
  ["service-discovery.refresh-period", "$" + "{absent}", "not set"],
  ["service-discovery.lookup-timeout", "0", "must be from 1ms"],
  ["load-balancer.type", "fastest", "must be one of round-robin"],
])("%s=%s is refused", async (key, value, reason) => {
  const { stork } = storkWith({ ...staticKeys("s", "a"), [`stork.s.${key}`]: value });
  await expect(stork.check()).rejects.toThrow(new RegExp(`stork.s.${key}.*${reason}`));
});

test("composites in a circle are refused", async () => {
  const { stork } = storkWith({
    STORK_A_SERVICE_DISCOVERY_TYPE: "composite",
    STORK_A_SERVICE_DISCOVERY_SERVICES: "b",
    STORK_B_SERVICE_DISCOVERY_TYPE: "composite",
    STORK_B_SERVICE_DISCOVERY_SERVICES: "a",
  });
  await expect(stork.check()).rejects.toThrow("circle: a, b, a");
});

test("a user's registrar is made for each service that enables it", async () => {
  const mine = { register: async () => {}, deregister: async () => {} };
  const keys = {
    STORK_MY_APP_SERVICE_REGISTRAR_TYPE: "mine",
    "stork.off.service-registrar.type": "mine",
    "stork.off.service-registrar.enabled": "false",
  };
  const { stork } = storkWith(keys, { registrars: { mine: () => mine } });
  expect(await stork.registrars()).toMatchObject([{ service: "my-app", registrar: mine }]);
});

test("an address reads back, and no text gives a bad URL", () => {
  const host = fc.oneof(fc.ipV4(), fc.domain(), fc.constant("fd00::1"));
  const instances = fc.record({ host, port: fc.integer({ min: 1, max: 65_535 }) });
  fc.assert(
    fc.property(instances, (each) => void expect(parseAddress(addressOf(each))).toMatchObject(each)),
    SEEDED,
  );
  fc.assert(
    fc.property(fc.string(), (text) => {
      const instance = parseAddress(text);
      return !instance || new URL(baseUrlOf(instance)).username === "";
    }),
    SEEDED,
  );
});

test("a duration is the sum of its parts, or nothing", () => {
  fc.assert(
    fc.property(fc.nat(999), fc.nat(999), fc.string(), (m, s, text) => {
      expect(parseDuration(`PT${m}M${s}S`)).toBe(m * 60_000 + s * 1000);
      expect([parseDuration(`${s}`), parseDuration(`${s}ms`)]).toEqual([s * 1000, s]);
      expect(parseDuration(text) ?? 0).toBeGreaterThanOrEqual(0);
    }),
    SEEDED,
  );
});

test("a URL splits as the platform's parser has it", () => {
  const piece = fc.constantFrom("/", "/", "/a", "b", "..", "%2e", "?", "?q=1", "&", "#", " ", "~", "\n");
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 5 }), (pieces) => {
      const url = `stork://my-S/${pieces.join("")}`;
      const { hostname, pathname, search } = new URL(url);
      expect(splitUrl(url)).toEqual([hostname, pathname + search]);
    }),
    SEEDED,
  );
});
