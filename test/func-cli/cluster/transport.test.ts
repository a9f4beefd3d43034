import { once } from "node:events";
import { createServer } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { Secrets } from "../../../func-cli/cluster/secrets.ts";
import { Transport } from "../../../func-cli/cluster/transport.ts";
import { recordingReporter } from "../../support/reporter.ts";
import { tempDir } from "../../support/temp.ts";

const read = { action: "read it", path: "/apis" };

async function serve(answer) {
  const seen = { requests: 0, connections: 0 };
  const server = createServer((_, response) => answer(response, ++seen.requests));
  server.on("connection", () => seen.connections++);
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${(server.address() as any).port}`;
  const target = { context: "dev", server: url, namespace: undefined, cluster: {}, user: {} };
  const reporter = recordingReporter();
  const transport = new Transport(
    { target, proxy: undefined, env: { HOME: tempDir() }, secrets: new Secrets() },
    reporter,
  );
  onTestFinished(() => {
    transport.close();
    server.close().closeAllConnections();
  });
  return { transport, seen, reporter };
}

test("requests share a connection, and a warning is shown once", async () => {
  const { transport, seen, reporter } = await serve((response) =>
    response.setHeader("warning", '299 - "\\"v1\\" is old"').end("{}"),
  );
  for (let i = 0; i < 3; i++) await transport.json(read);
  expect(seen).toEqual({ requests: 3, connections: 1 });
  expect(reporter.warnings).toEqual(['"v1" is old']);
});

test("a dropped connection, a cut-off body and a 429 are retried", async () => {
  const { transport } = await serve((response, count) => {
    if (count === 1) response.destroy();
    else if (count === 2) response.write("{", () => response.destroy());
    else response.writeHead(count === 3 ? 429 : 200).end('{"ok":true}');
  });
  expect(await transport.json(read)).toEqual({ ok: true });
});

test.each([
  [503, 4],
  [403, 1],
  [302, 1],
])("a lasting %i is sent %i time(s)", async (status, requests) => {
  const { transport, seen } = await serve((response) => response.writeHead(status).end('{"message":"no"}'));
  await expect(transport.json(read)).rejects.toMatchObject({ status, message: "Cannot read it: no" });
  expect(seen.requests).toBe(requests);
});

test.each([
  ["headers", () => {}],
  ["a body", (response) => response.write("{")],
])("waiting for %s has a time limit", async (_, answer) => {
  const { transport } = await serve(answer);
  await expect(transport.json({ ...read, timeLimitMs: 200 })).rejects.toThrow("did not answer in time");
});

test("a web page is not taken for an API server", async () => {
  const { transport } = await serve((response) => response.end("<html>"));
  await expect(transport.json(read)).rejects.toThrow("does not answer like a Kubernetes API server");
});
