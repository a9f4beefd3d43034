import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { consulDiscovery } from "../../../../runtime/discovery/providers/consul.ts";
import { dnsDiscovery } from "../../../../runtime/discovery/providers/dns.ts";
import { dnsServersOf } from "../../../../runtime/discovery/providers/dns-server.ts";
import { eurekaDiscovery } from "../../../../runtime/discovery/providers/eureka.ts";
import { REPLY_LIMIT } from "../../../../runtime/discovery/providers/registry-client.ts";
import { startConsul } from "../../../support/consul.ts";
import { startEureka } from "../../../support/eureka.ts";
import { makeCertificates } from "../../../support/kube/http/certificates.ts";
import { providerContext } from "../../../support/provider-context.ts";
import { tempDir } from "../../../support/temp.ts";

const TOKEN = "s3cret-token";
const PROVIDERS = { consul: consulDiscovery, eureka: eurekaDiscovery, dns: dnsDiscovery };
const make = (keys) => PROVIDERS[keys.type](providerContext(keys));
const lookup = (server, keys = {}, limitMs = 5000) =>
  make({ ...server.keys, ...keys }).lookup(AbortSignal.timeout(limitMs));
const places = async (...given: Parameters<typeof lookup>) =>
  (await lookup(...given)).map(({ host, port }) => `${host}:${port}`);

test("Consul gives the healthy instances that can be called", async () => {
  const consul = await startConsul({ token: TOKEN });
  const add = (ID, rest) => consul.services.set(ID, { ID, Name: "shop", ...rest });
  add("a", { Address: "127.0.0.2", Port: 81, Tags: ["v1", "eu"], Meta: { zone: "z" } });
  add("on-node", { Port: 82 });
  add("sick", { Address: "127.0.0.3", Port: 83, status: "critical" });
  add("no-port", { Address: "127.0.0.4", Port: 0 });
  add("bad-host", { Address: "a@b/", Port: 84 });
  add("other", { Name: "a b?c", Address: "::1", Port: 85 });
  const keys = { "acl-token": TOKEN };
  expect(await places(consul, keys)).toEqual(["127.0.0.2:81", "127.0.0.9:82"]);
  expect((await lookup(consul, keys))[0].metadata).toMatchObject({ zone: "z", "consul-tags": "v1,eu" });
  expect(await places(consul, { ...keys, "use-health-checks": "false" })).toContain("127.0.0.3:83");
  expect(await places(consul, { ...keys, application: "a b?c" })).toEqual(["::1:85"]);
  expect(await places(consul, { ...keys, application: "unknown" })).toEqual([]);
  await expect(lookup(consul)).rejects.toThrow(/Consul at .* answered 403 "ACL not found"/);
});

test("Eureka gives the instances that are up, on the port that suits", async () => {
  const eureka = await startEureka({ context: "/registry/" });
  const port = ($, enabled) => ({ $, "@enabled": String(enabled) });
  const add = (instanceId, rest) =>
    eureka.instances.set(instanceId, { instanceId, app: "SHOP", status: "UP", ...rest });
  add("both", { hostName: "a.test", port: port(80, true), securePort: port(443, true) });
  add("plain", { ipAddr: "127.0.0.2", port: port("81", true), securePort: port(443, false) });
  add("tls", { hostName: "c.test", port: port(80, false), securePort: port(8443, true) });
  add("down", { hostName: "d.test", port: port(80, true), status: "OUT_OF_SERVICE" });
  const keys = { "eureka-context-path": "registry" };
  expect(await places(eureka, keys)).toEqual(["a.test:80", "127.0.0.2:81", "c.test:8443"]);
  expect((await lookup(eureka, keys)).map(({ secure }) => secure)).toEqual([false, false, true]);
  expect(await places(eureka, { ...keys, secure: "true" })).toEqual(["a.test:443", "c.test:8443"]);
  expect(await places(eureka, { ...keys, instance: "PLAIN" })).toEqual(["127.0.0.2:81"]);
  expect(await places(eureka, { ...keys, application: "unknown" })).toEqual([]);
  eureka.override = () => [200, { application: { instance: eureka.instances.get("both") } }];
  expect(await places(eureka, keys)).toEqual(["a.test:80"]);
});

test.each([
  ["an error that shows the token", () => [500, `${"x".repeat(72)} ${TOKEN}`], /answered 500 "x+ \*\*\*"/],
  ["a page", () => [200, `<p>${TOKEN}`], /did not answer with JSON/],
  ["other JSON", () => [200, {}], /did not answer with a list/],
  ["a redirect", (_, response) => void response.writeHead(307, { location: "/else" }).end(), /answered 307/],
  ["too much", () => [200, " ".repeat(REPLY_LIMIT + 1)], /over 16 MiB/],
  ["a dropped connection", (_, response) => void response.destroy(), /could not be asked: \w/],
])("a lookup that gets %s fails, and keeps the token to itself", async (_, override, message) => {
  const consul = Object.assign(await startConsul(), { override });
  const error = await lookup(consul, { "acl-token": TOKEN }).catch((error) => error);
  expect(error.message).toMatch(message);
  expect(`${error.stack}${error.cause}`).not.toContain("s3cret");
  expect(consul.requests).toHaveLength(1);
});

test("the time limit covers a body that never ends", async () => {
  const eureka = Object.assign(await startEureka(), { override: (_, response) => void response.write("{") });
  await expect(lookup(eureka, {}, 50)).rejects.toThrow(/Eureka at .* did not answer in time/);
});

test("TLS is checked, with PEM files however they were saved", async () => {
  const dir = tempDir();
  const tls = await makeCertificates(dir);
  writeFileSync(join(dir, "wide.crt"), `\ufeff${tls.ca.replaceAll("\n", "\r\n")}`, "utf16le");
  const trusting = { ssl: "true", "ca-file": join(dir, "wide.crt") };
  const login = { "cert-file": join(dir, "server.crt"), "key-file": join(dir, "server.key") };
  const consul = await startConsul({ tls: { ...tls, requestCert: true } });
  expect(await lookup(consul, { ...trusting, ...login })).toEqual([]);
  await expect(lookup(consul, trusting)).rejects.toThrow("could not be asked");
  await expect(lookup(consul, { ssl: "true", "verify-host": "false", ...login })).rejects.toThrow(
    "certificate",
  );
  expect(() => lookup(consul, { ...trusting, ...login, "key-file": join(dir, "ca.key") })).toThrow(
    "the key of cert-file",
  );
  const eureka = await startEureka({ tls });
  await expect(lookup(eureka, { "eureka-tls": "true" })).rejects.toThrow("certificate");
  expect(await lookup(eureka, { "eureka-tls": "true", "eureka-trust-all": "true" })).toEqual([]);
});

test.each([
  [{ type: "consul", "trust-store-path": "a.jks" }, /trust-store-path.*Java key store.*set ca-file/],
  [{ type: "consul", "key-store-password": TOKEN }, /key-store-password.*set cert-file and key-file/],
  [{ type: "consul", "acl-token": `${TOKEN}\nx` }, /acl-token.*one word/],
  [{ type: "consul", "consul-host": "127.0.0.1:8500" }, /consul-host.*no scheme/],
  [{ type: "consul", "ca-file": "ca.pem" }, /ca-file.*unless ssl is true/],
  [{ type: "consul", ssl: "true", "ca-file": "absent.pem" }, /ca-file.*ENOENT/],
  [{ type: "consul", ssl: "true", "ca-file": "package.json" }, /ca-file.*PEM/],
  [{ type: "eureka" }, /eureka-host.*not set/],
  [{ type: "eureka", "eureka-host": `me:${TOKEN}@127.0.0.1` }, /eureka-host.*login/],
  [{ type: "dns", "record-type": "a" }, /port.*not set/],
  [{ type: "dns", "record-type": "MX" }, /record-type.*SRV, A, AAAA/],
  [{ type: "dns", "dns-servers": "127.0.0.1:0" }, /dns-servers.*must list/],
  [{ type: "dns", "recursion-desired": "false" }, /recursion-desired.*Remove it/],
])("%j is refused before any request", (keys, message) => {
  expect(() => make(keys)).toThrow(message);
  expect(() => make(keys)).not.toThrow(TOKEN);
});

test("dns-servers reads any address, with or without a port", () => {
  const port = fc.option(fc.integer({ min: 1, max: 65_535 }));
  const readsBack = (host, port) => {
    const text = port ? `${host.includes(":") ? `[${host}]` : host}:${port}` : host;
    const [server] = dnsServersOf(providerContext({ "dns-servers": text }).parameters);
    expect(server.address).toEqual({ host, port: port ?? 53 });
  };
  fc.assert(fc.property(fc.oneof(fc.ipV4(), fc.ipV6()), port, readsBack), { seed: 9, numRuns: 50 });
});
