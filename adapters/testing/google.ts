import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import type { App } from "../../runtime/app.ts";
import { handlerFor } from "../google/handler.ts";
import { startOnce } from "../hosted/index.ts";
import type { Running } from "./platforms.ts";

/** The `http` signature type, on loopback. The Functions Framework and its body parser are left out. */
export async function launchGoogle(app: App): Promise<Running> {
  const started = startOnce(app);
  await started();
  const server = createServer(handlerFor(app, started)).listen(0, "127.0.0.1").unref();
  await once(server, "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return {
    fetch: (path: string, init: RequestInit): Promise<Response> =>
      fetch(`${url}${path.startsWith("/") ? "" : "/"}${path}`, { redirect: "manual", ...init }),
    stop(): Promise<boolean> {
      server.close().closeAllConnections();
      return app.stop();
    },
  };
}
