import { once } from "node:events";
import { createServer, type IncomingHttpHeaders, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { expect, onTestFinished } from "vitest";
import { startMemoryRegistry } from "../../support/oci/memory-registry.ts";

export const ECHO = 'import { Funq } from "funqy";\nexport const echo = Funq((input) => input);\n';
export const DIGEST = `sha256:${"a".repeat(64)}`;
export const ANY_PORT = ["--address", "127.0.0.1:0"];
export const STACK = /^\s+at /m;

export async function recordingServer(answer = (response: ServerResponse): unknown => response.end("ok")) {
  const calls: { method?: string; url?: string; headers: IncomingHttpHeaders; body: Buffer }[] = [];
  const server = createServer(async (request, response) => {
    const { method, url, headers } = request;
    calls.push({ method, url, headers, body: await buffer(request) });
    answer(response);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const close = () => new Promise((done) => server.close(done).closeAllConnections());
  onTestFinished(async () => void (await close()));
  const host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { host, url: `http://${host}`, calls, close };
}

export async function closedHost() {
  const { host, close } = await recordingServer();
  await close();
  return host;
}

export async function registryWithBase() {
  const registry = await startMemoryRegistry();
  onTestFinished(registry.close);
  return { registry, base: ["--base-image", registry.seedBase()] };
}

export function kubeconfigFor(server: string) {
  return JSON.stringify({
    apiVersion: "v1",
    kind: "Config",
    clusters: [{ name: "test", cluster: { server } }],
    users: [{ name: "test", user: { token: "dummy" } }],
    contexts: [{ name: "test", context: { cluster: "test", user: "test" } }],
    "current-context": "test",
  });
}

export function expectShortFailure(result: { code: number | null; stderr: string }, message: RegExp) {
  expect(result.stderr).toMatch(message);
  expect(result.stderr).not.toMatch(STACK);
  expect(result.stderr.trimEnd().split("\n").length).toBeLessThan(10);
  expect(result.code).toBe(1);
}
