import type { App } from "../../runtime/app.ts";
import type { Env } from "../../runtime/settings.ts";
import { knative } from "../knative/index.ts";
import type { NodePlatform } from "../node/platform.ts";
import { startServer } from "../node/server.ts";
import { standalone } from "../standalone/index.ts";
import { launchAzure } from "./azure.ts";
import { launchFetch } from "./fetch.ts";
import { launchGoogle } from "./google.ts";
import { launchLambda } from "./lambda.ts";

export type PlatformName = "standalone" | "knative" | "lambda" | "google" | "azure" | "fetch";

/** An app, running behind one platform's real adapter. */
export interface Running {
  fetch(path: string, init: RequestInit): Promise<Response>;
  /** Absent where every call is an HTTP request. */
  invoke?(event: unknown): Promise<unknown>;
  stop(): Promise<boolean>;
}

type Launcher = (app: App, env: Env) => Promise<Running>;

export const LAUNCHERS: Record<PlatformName, Launcher> = {
  standalone: onLoopback(standalone),
  knative: onLoopback(knative),
  lambda: launchLambda,
  google: launchGoogle,
  azure: launchAzure,
  fetch: launchFetch,
};

/** Every platform that `testApp` can run on, for `describe.each`. */
export const platforms: readonly PlatformName[] = Object.keys(LAUNCHERS) as PlatformName[];

function onLoopback(platform: NodePlatform): Launcher {
  return async (app: App, env: Env): Promise<Running> => {
    const local = { FUNQY_SHUTDOWN_TIMEOUT: "2s", ...env, ADDRESS: "127.0.0.1", PORT: "0" };
    const server = await startServer(app, platform, local);
    server.unref();
    return {
      fetch: (path: string, init: RequestInit): Promise<Response> =>
        fetch(`${server.url}${path.startsWith("/") ? "" : "/"}${path}`, { redirect: "manual", ...init }),
      // The test is the only client, so no call can be on its way.
      stop: (): Promise<boolean> => server.stop(0),
    };
  };
}
