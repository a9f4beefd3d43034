import { functionMark, methodMarks } from "../../runtime/functions/marks.ts";
import type { UpstreamContext } from "./context.ts";

/** The name that the function has among the marked ones: in routes, logs and Triggers. */
export const HANDLE = "handle";

/** Written as a Fastify route handler. */
export interface HealthCheck {
  (request: object, reply: object): unknown;
  path?: string;
}

export interface UpstreamModule {
  handle(context: UpstreamContext, body: unknown): unknown;
  init?: (() => unknown) | undefined;
  shutdown?: (() => unknown) | undefined;
  cors?: (() => string[]) | undefined;
  liveness?: HealthCheck | undefined;
  readiness?: HealthCheck | undefined;
}

type Exports = Record<string, unknown>;

/** Undefined if the module has no `handle` but a marked one, which a build cannot always tell. */
export function readModule(module: object): UpstreamModule | undefined {
  // `module.exports` arrives as the default export, and may be an instance with inherited methods.
  const { default: main } = module as Exports;
  const owner = [main, module].find((each) => isUnmarked((each as Exports | undefined)?.[HANDLE]));
  if (!owner) return isUnmarked(main) ? { handle: main as UpstreamModule["handle"] } : undefined;
  const member = <Name extends keyof UpstreamModule>(name: Name): UpstreamModule[Name] => {
    const value = (owner as Exports)[name];
    const bound = isUnmarked(value) ? Object.assign(value.bind(owner), value) : undefined;
    return bound as UpstreamModule[Name];
  };
  return {
    handle: member(HANDLE),
    init: member("init"),
    shutdown: member("shutdown"),
    cors: member("cors"),
    liveness: member("liveness"),
    readiness: member("readiness"),
  };
}

function isUnmarked(value: unknown): value is () => unknown {
  return typeof value === "function" && !functionMark(value) && methodMarks(value).length === 0;
}
