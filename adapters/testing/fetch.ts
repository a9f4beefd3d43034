import { Hono } from "hono";
import type { App } from "../../runtime/app.ts";
import { handlerFor } from "../fetch/handler.ts";
import type { Running } from "./platforms.ts";

/** This process is the Fetch host: there is no socket. */
export async function launchFetch(app: App): Promise<Running> {
  const hono = new Hono().all("*", handlerFor(app));
  return {
    fetch(path: string, init: RequestInit): Promise<Response> {
      const request = new Request(`http://localhost/${path.replace(/^\//, "")}`, init);
      return new Promise((resolve, reject) => {
        request.signal.throwIfAborted();
        request.signal.addEventListener("abort", () => reject(request.signal.reason));
        Promise.resolve(hono.fetch(request)).then(resolve, reject);
      });
    },
    stop: async (): Promise<boolean> => !app.isReady || app.stop(),
  };
}
