import { createCipheriv, createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { request } from "node:http";
import { type AddressInfo, connect, createServer } from "node:net";
import { join } from "node:path";
import { freePort, watch } from "../../support/oci/tools.ts";
import { scratchFolder, startChild } from "./resources.ts";

export type Registry = Awaited<ReturnType<typeof startRegistry>>;

const MEBIBYTE = 1024 * 1024;

/** Debian's docker-registry, behind a relay that counts every byte on the wire. */
export async function startRegistry() {
  const dir = scratchFolder();
  const port = await freePort();
  const config = {
    version: "0.1",
    log: { level: "error", accesslog: { disabled: true } },
    storage: { filesystem: { rootdirectory: join(dir, "data") } },
    http: { addr: `127.0.0.1:${port}` },
  };
  writeFileSync(join(dir, "config.yml"), JSON.stringify(config));
  const child = startChild("docker-registry", ["serve", join(dir, "config.yml")]);
  await watch(child.process).answering(`http://127.0.0.1:${port}/v2/`);

  const traffic = { sent: 0, received: 0 };
  const relay = createServer({ noDelay: true }, (client) => {
    const server = connect({ port, host: "127.0.0.1", noDelay: true });
    client.on("data", (chunk) => (traffic.sent += chunk.length));
    server.on("data", (chunk) => (traffic.received += chunk.length));
    client.on("error", () => server.destroy()).pipe(server);
    server.on("error", () => client.destroy()).pipe(client);
  });
  await once(relay.listen(0, "127.0.0.1").unref(), "listening");
  return {
    host: `127.0.0.1:${(relay.address() as AddressInfo).port}`,
    traffic,
    async [Symbol.asyncDispose]() {
      relay.close();
      child.process.kill("SIGKILL");
      await child.ended;
    },
  };
}

/** Pushes a base with one layer of noise, which is copied but never unpacked. Gives its reference. */
export async function pushBase({ host }: Registry, repository: string, mebibytes: number): Promise<string> {
  const api = `http://${host}/v2/${repository}`;
  const layer = await pushBlob(api, noise(mebibytes));
  const settings = {
    os: "linux",
    architecture: "amd64",
    config: { Env: ["PATH=/usr/bin"], Entrypoint: ["/nodejs/bin/node"] },
    rootfs: { type: "layers", diff_ids: [layer.digest] },
    history: [{}],
  };
  const config = await pushBlob(api, [Buffer.from(JSON.stringify(settings))]);
  const mediaType = "application/vnd.oci.image.manifest.v1+json";
  const manifest = {
    schemaVersion: 2,
    mediaType,
    config: { mediaType: "application/vnd.oci.image.config.v1+json", ...config },
    layers: [{ mediaType: "application/vnd.oci.image.layer.v1.tar+gzip", ...layer }],
  };
  const headers = { "content-type": mediaType };
  const reply = await fetch(`${api}/manifests/latest`, {
    method: "PUT",
    headers,
    body: JSON.stringify(manifest),
  });
  if (!reply.ok) throw new Error(`The registry refused the base: ${await reply.text()}`);
  return `${host}/${repository}:latest`;
}

function* noise(mebibytes: number): Iterable<Buffer> {
  const cipher = createCipheriv("aes-128-ctr", randomBytes(16), randomBytes(16));
  for (let count = 0; count < mebibytes; count++) yield cipher.update(Buffer.alloc(MEBIBYTE));
}

async function pushBlob(api: string, chunks: Iterable<Buffer>): Promise<{ digest: string; size: number }> {
  const hash = createHash("sha256");
  let size = 0;
  const started = await fetch(`${api}/blobs/uploads/`, { method: "POST" });
  const patch = request(started.headers.get("location")!, { method: "PATCH" });
  const answered = once(patch, "response");
  for (const chunk of chunks) {
    hash.update(chunk);
    size += chunk.length;
    if (!patch.write(chunk)) await once(patch, "drain");
  }
  patch.end();
  const [response] = await answered;
  const digest = `sha256:${hash.digest("hex")}`;
  const finished = await fetch(`${response.resume().headers.location}&digest=${digest}`, { method: "PUT" });
  if (!finished.ok) throw new Error(`The registry refused a blob: ${await finished.text()}`);
  return { digest, size };
}
