import { expect, test } from "vitest";
import { policyFor } from "../../../func-cli/registry/policy.ts";
import { failureOf, tempClient, tempRegistry } from "../../support/oci/client.ts";
import { refusal } from "../../support/oci/memory-registry.ts";

test.each([
  ["127.0.0.1:5000", false, ["http://127.0.0.1:5000", "https://127.0.0.1:5000"]],
  ["[::1]:5000", false, ["http://[::1]:5000", "https://[::1]:5000"]],
  ["127.0.0.1.example", false, ["https://127.0.0.1.example"]],
  ["registry.example", false, ["https://registry.example"]],
  ["registry.example", true, ["https://registry.example", "http://registry.example"]],
  ["docker.io", true, ["https://registry-1.docker.io"]],
])("%s with insecure=%s is looked for at %j", (registry, insecure, origins) => {
  expect(policyFor(registry, insecure).origins).toEqual(origins);
});

test.each([
  ["registry.example", false, "https://cdn.example", true],
  ["registry.example", false, "http://cdn.example", false],
  ["registry.example", false, "http://localhost", false],
  ["registry.example", true, "http://cdn.example", true],
  ["registry.example", true, "ftp://cdn.example", false],
  ["localhost:5000", false, "http://127.0.0.1:9000", true],
  ["localhost:5000", false, "http://cdn.example", false],
])("%s with insecure=%s may send us to %s: %s", (registry, insecure, url, allowed) => {
  expect(policyFor(registry, insecure).allows(new URL(url))).toBe(allowed);
});

test("a registry that is down is reported without retries", async () => {
  const registry = await tempRegistry();
  await registry.close();
  const client = tempClient();
  const error = await failureOf(client.build(`${registry.host}/base`));
  expect(error.message).toBe(`Cannot reach the registry at ${registry.host}: the connection was refused.`);
  expect(client.reporter.details).toEqual([]);
});

test("a server that is not a registry is called that", async () => {
  const registry = await tempRegistry();
  registry.intercept = () => ({ status: 404 });
  expect((await failureOf(tempClient().build(`${registry.host}/base`))).message).toContain(
    "not an image registry",
  );
});

test("a redirect loop ends", async () => {
  const registry = await tempRegistry();
  registry.intercept = ({ url }) => ({ status: 307, headers: { location: url } });
  expect((await failureOf(tempClient().build(`${registry.host}/base`))).message).toContain(
    "more than 10 times",
  );
});

test.each([
  ["a reset", "reset" as const],
  ["a 503", refusal(503, "UNAVAILABLE")],
  ["a 429", { status: 429, headers: { "retry-after": "0" } }],
])("an upload survives %s", async (_, fault) => {
  const [source, target] = [await tempRegistry(), await tempRegistry()];
  const faults = [fault, fault, fault];
  target.intercept = ({ method }) => (method === "PUT" ? faults.pop() : undefined);
  const image = await tempClient().publish(source.seedBase(), `${target.host}/fn`);
  expect(faults).toEqual([]);
  expect(target.manifest("fn", image.digest)).toBeDefined();
});

test.each([
  ["0", 3],
  ["3600", 1],
])("with Retry-After %s a busy registry is asked %i times", async (seconds, times) => {
  const registry = await tempRegistry();
  const busy = { ...refusal(429, "TOOMANYREQUESTS", "slow down"), headers: { "retry-after": seconds } };
  registry.intercept = ({ url }) => (url.includes("manifests") ? busy : undefined);
  expect((await failureOf(tempClient().build(registry.seedBase()))).message).toContain("429 (slow down)");
  expect(registry.calls.filter(({ url }) => url.includes("manifests"))).toHaveLength(times);
});

test("closing ends work that is waiting to retry", async () => {
  const registry = await tempRegistry();
  const client = tempClient();
  registry.intercept = () => ({ status: 503, headers: { "retry-after": "25" } });
  const started = Date.now();
  const build = client.build(registry.seedBase());
  await expect.poll(() => client.reporter.details.join(), { timeout: 10_000 }).toContain("Trying again");
  client.registries.close();
  await expect(build).rejects.toThrow();
  expect(Date.now() - started).toBeLessThan(20_000);
});

test.each([
  ["registry.example", "https://auth.example/token", true],
  ["registry.example", "https://10.1.2.3/token", false],
  ["registry.example", "https://[::ffff:10.1.2.3]/token", false],
  ["registry.example", "https://localhost/token", false],
  ["10.1.2.4:5000", "https://10.1.2.3/token", true],
])("%s may name %s as its token service: %s", (registry, realm, allowed) => {
  expect(policyFor(registry, false).allowsTokenService(new URL(realm))).toBe(allowed);
});
