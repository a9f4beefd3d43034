import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import { createInterface } from "node:readline";
import { json } from "node:stream/consumers";
import { Catalog } from "./schema/catalog.ts";

export function collectionPath({ apiVersion, kind, metadata }) {
  const { group, plural } = new Catalog().byKind(apiVersion, kind);
  return `/${group ? "apis" : "api"}/${apiVersion}/namespaces/${metadata.namespace}/${plural}`;
}

export const objectPath = (object) => `${collectionPath(object)}/${object.metadata.name}`;

/** Plain HTTPS calls to a test cluster, to see exactly what it answers. */
export function rawClient({ url, ca, token }) {
  const { request } = ca ? https : http;

  async function open(method, path, body?, contentType = "application/json") {
    const payload = JSON.stringify(body) ?? "";
    const headers = {
      authorization: `Bearer ${token}`,
      "content-type": contentType,
      "content-length": Buffer.byteLength(payload),
    };
    const [response] = await once(request(url + path, { method, ca, headers }).end(payload), "response");
    return response;
  }

  async function send(method, path, body?, contentType?) {
    const response = await open(method, path, body, contentType);
    return { status: response.statusCode, body: (await json(response)) as any };
  }

  return {
    send,
    apply: (object, options = {}) =>
      send(
        "PATCH",
        `${objectPath(object)}?${new URLSearchParams({ fieldManager: "one", ...options })}`,
        object,
        "application/apply-patch+yaml",
      ),
    merge: (object, patch) =>
      send("PATCH", `${objectPath(object)}?fieldManager=editor`, patch, "application/merge-patch+json"),
    /** `events` fills as they arrive; `ended` settles however the stream ends. */
    async watch(path) {
      const response = await open("GET", path);
      const events: any[] = [];
      createInterface(response)
        .on("line", (line) => events.push(JSON.parse(line)))
        .on("error", () => {});
      return {
        events,
        ended: new Promise((resolve) => response.on("close", () => resolve(response.complete))),
      };
    },
  };
}
