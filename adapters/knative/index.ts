import type { HeaderMap } from "../../runtime/http/message.ts";
import { type NodePlatform, serveProcess } from "../node/process.ts";

export const knative: NodePlatform = {
  name: "knative",
  // Inside the 300 seconds that Knative allows a call, and so a pod, by default.
  shutdownTimeoutMs: 290_000,
  // Every call comes through Knative's proxies, so this header is theirs.
  scheme: (headers: HeaderMap): string =>
    headers["x-forwarded-proto"]?.startsWith("https") ? "https" : "http",
};

export function serve(module: object, defaults: Record<string, string>): Promise<void> {
  return serveProcess(knative, module, defaults);
}
