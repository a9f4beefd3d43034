import type { IncomingMessage, ServerResponse } from "node:http";
import type { Mesh } from "../eventing/index.ts";
import { Session } from "./session.ts";

interface DevUiOptions {
  mesh: Mesh;
  /** A project's front, for the curl lines. Without it, they use the address that served the page. */
  urlOf?: (project: string) => string | undefined;
}

export interface DevUi {
  /** Answers `/q/dev` and what lies under it. The caller has checked Host and Origin. */
  handle(request: IncomingMessage, response: ServerResponse): boolean;
  /** Call after each start or reload of a project, with its compile or start error if it has one. */
  reloaded(project: string, problem?: string): void;
  /** Ends the pages' live connections. */
  close(): void;
}

/** Cheap to import and to call: the page's server loads on its first request. */
export function devUi({ mesh, urlOf }: DevUiOptions): DevUi {
  const session = new Session(mesh, urlOf);
  return {
    handle(request: IncomingMessage, response: ServerResponse): boolean {
      if (!/^\/q\/dev(?:[/?]|$)/.test(request.url ?? "")) return false;
      import("./app.ts")
        .then(({ serve }) => serve(session, request, response))
        .catch((error: Error) => response.destroy(error));
      return true;
    },
    reloaded: (project: string, problem?: string): void => session.reloaded(project, problem),
    close: (): void => session.close(),
  };
}
