import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingHttpHeaders } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { type SeedOptions, seedBase } from "./tiny-base.ts";

export interface Call {
  method: string;
  /** Path and query, exactly as sent. */
  url: string;
  headers: IncomingHttpHeaders;
  body: Buffer;
}

export interface Answer {
  status: number;
  headers?: Record<string, string>;
  body?: string | Buffer;
}

export type MemoryRegistry = Awaited<ReturnType<typeof startMemoryRegistry>>;

const sha256 = (bytes: Buffer) => `sha256:${createHash("sha256").update(bytes).digest("hex")}`;

export const refusal = (status: number, code: string, message = code.toLowerCase()): Answer => ({
  status,
  body: JSON.stringify({ errors: [{ code, message }] }),
});

/** The distribution API on loopback, in memory. It checks digests and what a manifest refers to. */
export async function startMemoryRegistry() {
  const blobs = new Map<string, Buffer>();
  const manifests = new Map<string, { mediaType: string; bytes: Buffer }>();

  function putBlob(repository: string, bytes: Buffer) {
    blobs.set(`${repository}@${sha256(bytes)}`, bytes);
    return { digest: sha256(bytes), size: bytes.length };
  }

  function putManifest(repository: string, tag: string | undefined, mediaType: string, bytes: Buffer) {
    for (const key of [tag ?? sha256(bytes), sha256(bytes)])
      manifests.set(`${repository}@${key}`, { mediaType, bytes });
    return { mediaType, digest: sha256(bytes), size: bytes.length };
  }

  function manifestRoute({ method, headers, body }: Call, repository: string, key: string): Answer {
    if (method === "PUT") {
      const { config, layers, manifests: children } = JSON.parse(body.toString());
      const [needed, store] = children ? [children, manifests] : [[config, ...layers], blobs];
      if (!needed.every(({ digest }: any) => store.has(`${repository}@${digest}`)))
        return refusal(400, "MANIFEST_BLOB_UNKNOWN");
      const { digest } = putManifest(repository, key, headers["content-type"]!, body);
      return { status: 201, headers: { "docker-content-digest": digest } };
    }
    const found = manifests.get(`${repository}@${key}`);
    if (!found || !headers.accept?.includes(found.mediaType)) return refusal(404, "MANIFEST_UNKNOWN");
    const described = { "content-type": found.mediaType, "docker-content-digest": sha256(found.bytes) };
    return { status: 200, headers: described, body: found.bytes };
  }

  function uploadRoute({ method, url, body }: Call, repository: string): Answer {
    const query = new URLSearchParams(url.split("?")[1]);
    if (method === "POST") {
      const mounted = blobs.get(`${query.get("from")}@${query.get("mount")}`);
      if (!mounted)
        return { status: 202, headers: { location: `/v2/${repository}/blobs/uploads/1?_state=x%3D~` } };
      putBlob(repository, mounted);
    } else {
      if (!url.includes("?_state=x%3D~&")) return refusal(400, "BLOB_UPLOAD_INVALID");
      if (query.get("digest") !== sha256(body)) return refusal(400, "DIGEST_INVALID");
      putBlob(repository, body);
    }
    return { status: 201 };
  }

  function route(call: Call): Answer {
    if (call.url === "/v2/") return { status: 200 };
    const [, repository = "", kind, key = ""] =
      /^\/v2\/(.+?)\/(manifests|blobs)\/([^?]*)/.exec(call.url) ?? [];
    if (kind === "manifests") return manifestRoute(call, repository, key);
    if (key.startsWith("uploads/")) return uploadRoute(call, repository);
    const body = blobs.get(`${repository}@${key}`);
    return body ? { status: 200, body } : refusal(404, "BLOB_UNKNOWN");
  }

  const server = createServer(async (request, response) => {
    const body = await buffer(request).catch(() => undefined);
    if (!body) return;
    const call = { method: request.method!, url: request.url!, headers: request.headers, body };
    registry.calls.push(call);
    const answer = registry.intercept?.(call) ?? route(call);
    if (answer === "reset") request.socket.destroy();
    else response.writeHead(answer.status, answer.headers).end(answer.body);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const host = `127.0.0.1:${(server.address() as AddressInfo).port}`;

  const registry = {
    host,
    calls: [] as Call[],
    /** Set this to answer a call in the registry's place. */
    intercept: undefined as ((call: Call) => Answer | "reset" | undefined) | undefined,
    /** Stores a base image that cannot run but is valid, and gives its reference. */
    seedBase: (options: SeedOptions = {}) => `${host}/${seedBase({ putBlob, putManifest }, options)}`,
    blob: (repository: string, digest: string) => blobs.get(`${repository}@${digest}`),
    /** The parsed manifest or index under a tag or digest. */
    manifest: (repository: string, key: string) => {
      const found = manifests.get(`${repository}@${key}`);
      return found && JSON.parse(found.bytes.toString());
    },
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
    },
  };
  return registry;
}
