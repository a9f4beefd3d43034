import type { IncomingMessage, ServerResponse } from "node:http";

export interface DevUi {
  /** Answers `/q/dev` and what lies under it. The caller has checked Host and Origin. */
  handle(request: IncomingMessage, response: ServerResponse): boolean;
  /** Call after each start or reload of a project, with its compile or start error if it has one. */
  reloaded(project: string, problem?: string): void;
  /** Ends the pages' live connections. */
  close(): void;
}

/** Cheap to import and to call: the page's server loads on its first request. */
export function devUi(_options: { mesh: unknown }): DevUi {
  return { handle: () => false, reloaded: () => {}, close: () => {} };
}
