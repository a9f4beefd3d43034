import { onTestFinished, vi } from "vitest";
import { type TestAppOptions, testApp } from "../../adapters/testing/index.ts";

/** The headers of a minimal binary-mode event. */
export const CE = { "ce-specversion": "1.0", "ce-id": "e1", "ce-source": "/shop", "ce-type": "order.placed" };
/** The same event, for structured mode. */
export const EVENT = { specversion: "1.0", id: "e1", source: "/shop", type: "order.placed" };
export const JSON_TYPE = { "content-type": "application/json" };
export const STRUCTURED = { "content-type": "application/cloudevents+json" };
export const BATCH = { "content-type": "application/cloudevents-batch+json" };

/** A test app that lasts for one test, with a way to post exact bytes. */
export function serve(module: object, options?: TestAppOptions) {
  const app = testApp(module, options);
  const quiet = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => app.close().finally(() => quiet.mockRestore()));

  async function request(path: string, init?: RequestInit) {
    const response = await app.fetch(path, init);
    const bytes = new Uint8Array(await response.arrayBuffer());
    const text = Buffer.from(bytes).toString();
    const headers = Object.fromEntries(response.headers);
    const json: any = text && /json/.test(headers["content-type"] ?? "") ? JSON.parse(text) : undefined;
    return { status: response.status, headers, bytes, text, json };
  }

  return {
    ...app,
    request,
    // As bytes, since fetch would give a string a content type of its own.
    post: (headers: Record<string, string>, body?: string | Uint8Array, path = "/") =>
      request(path, { method: "POST", headers, body: body === undefined ? undefined : Buffer.from(body) }),
    errors: () => app.logs.filter(({ level }) => level === "error").map(({ error }) => String(error)),
  };
}
