import type { HeaderMap } from "../../runtime/http/message.ts";
import type { NodePlatform } from "../node/platform.ts";
import { serveProcess } from "../node/process.ts";
import { replyWarning } from "./reply-check.ts";

export const knative: NodePlatform = {
  name: "knative",
  // Inside the 300 seconds that Knative allows a call, and so a pod, by default.
  shutdownTimeoutMs: 290_000,
  // Every call comes through Knative's proxies, so this header is theirs.
  scheme: (headers: HeaderMap): string =>
    headers["x-forwarded-proto"]?.startsWith("https") ? "https" : "http",
  replyWarning,
};

export function serve(module: object, defaults: Record<string, string>): Promise<void> {
  return serveProcess(knative, module, defaults);
}
