import type { NodePlatform } from "../node/platform.ts";
import { serveProcess } from "../node/process.ts";

export const standalone: NodePlatform = {
  name: "standalone",
  // Inside the 30 seconds that Kubernetes allows a pod by default.
  shutdownTimeoutMs: 25_000,
  scheme: (): string => "http",
};

export function serve(module: object, defaults: Record<string, string>): Promise<void> {
  return serveProcess(standalone, module, defaults);
}
