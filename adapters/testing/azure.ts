import type { HttpRequestInit } from "@azure/functions";
import type { App } from "../../runtime/app.ts";
import type { Env } from "../../runtime/settings.ts";
import { authLevel } from "../azure/auth.ts";
import { startOnce } from "../hosted/index.ts";
import type { Running } from "./platforms.ts";

/** The HTTP trigger, with the library's own request and response. No host checks a key. */
export async function launchAzure(app: App, env: Env): Promise<Running> {
  // Only tests on Azure pay for its library.
  const { default: library } = await import("@azure/functions");
  const { httpHandlerFor } = await import("../azure/http.ts");
  const started = startOnce(app);
  const handler = httpHandlerFor(app, started, authLevel(env));
  await started();
  return {
    async fetch(path: string, init: RequestInit): Promise<Response> {
      const sent = new Request(`http://localhost${path.startsWith("/") ? "" : "/"}${path}`, init);
      const request: HttpRequestInit = {
        method: sent.method,
        url: sent.url,
        headers: { host: "localhost", ...Object.fromEntries(sent.headers) },
        body: sent.body ? { bytes: new Uint8Array(await sent.arrayBuffer()) } : undefined,
      };
      const context = new library.InvocationContext({ functionName: "http" });
      const { status, headers, body } = await handler(new library.HttpRequest(request), context);
      if (sent.method === "HEAD") await body?.cancel();
      return new Response(sent.method === "HEAD" ? null : (body as ReadableStream | null), {
        status,
        headers: [...headers],
      });
    },
    stop: (): Promise<boolean> => app.stop(),
  };
}
