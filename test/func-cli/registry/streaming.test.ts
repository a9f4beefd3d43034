import { once } from "node:events";
import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { HttpClient } from "../../../func-cli/registry/http.ts";
import { blobOf, OCI } from "../../../func-cli/registry/oci.ts";
import { policyFor } from "../../../func-cli/registry/policy.ts";
import { failureOf, tempClient, tempRegistry } from "../../support/oci/client.ts";
import { recordingReporter } from "../../support/reporter.ts";

const bytes = Buffer.alloc(8 * 1024 * 1024, "layer");
const layer = blobOf(OCI.layer, bytes);

async function serve(listener: RequestListener) {
  const server = createServer(listener).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return `127.0.0.1:${(server.address() as AddressInfo).port}`;
}

test("a copy starts again when its source is cut in mid-stream", async () => {
  let downloads = 0;
  const source = await serve((request, response) => {
    if (request.url === "/v2/") response.end();
    else if (++downloads > 1) response.end(bytes);
    else response.write(bytes.subarray(0, 1024 * 1024), () => response.destroy());
  });
  const target = await tempRegistry();
  const { registries } = tempClient();
  const blob = registries.repository({ registry: source, repository: "base" }).blob(layer);
  expect(await registries.repository({ registry: target.host, repository: "fn" }).writeBlob(blob)).toBe(
    "uploaded",
  );
  expect(downloads).toBe(2);
  expect(target.blob("fn", layer.digest)?.equals(bytes)).toBe(true);
});

test("a refusal that arrives before the upload has ended is reported", async () => {
  const registry = await serve(({ method }, response) => {
    const status = { GET: 200, HEAD: 404, POST: 202 }[method!] ?? 413;
    response.writeHead(status, { location: "/upload" }).end();
  });
  const error = await failureOf(
    tempClient().registries.repository({ registry, repository: "fn" }).writeBlob(layer),
  );
  expect(error.message).toContain("answered 413");
});

test("a server that never answers is given up on", async () => {
  const host = await serve(() => {});
  const http = new HttpClient(policyFor(host, false), recordingReporter());
  onTestFinished(() => http.close());
  const error = await failureOf(
    http.send({ method: "GET", url: new URL(`http://${host}/v2/`), silenceLimitMs: 50 }),
  );
  expect(error.message).toBe(`Cannot reach the registry at ${host}: it did not answer in time.`);
});
