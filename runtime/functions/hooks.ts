import type { App } from "../app.ts";
import type { Call } from "../call/call.ts";
import type { ErrorHook } from "../call/failure.ts";
import { StartError } from "../errors.ts";
import type { HttpHandler } from "../http/message.ts";
import type { Log } from "../log.ts";
import type { ServiceHook, Use } from "../services/types.ts";

const HOOK: unique symbol = Symbol.for("funqy.hook");

type LifecycleHook = (context: { log: Log; use: Use }) => unknown;

/**
 * Wraps every run of every function, before its input is checked. The first written is outermost.
 * It refuses by throwing a Refusal. `next` gives the output, which may be a stream not yet read.
 */
export type AroundHook = (call: Call, next: () => Promise<unknown>) => Promise<unknown>;

/** Awaited before a platform may freeze the process, and last of all at a stop. It limits its own time. */
type FlushHook = (app: App) => unknown;

/** `wrap` comes with the hook, so that a bundle has hono only if its project has middleware. */
interface Middleware {
  handlers: unknown[];
  wrap(allHandlers: unknown[], next: HttpHandler, app: App): HttpHandler;
}

/** Answers some HTTP calls by rules of its own, and passes the rest to `next`. */
interface Routes {
  /** Inside the middleware. */
  calls(next: HttpHandler, app: App): HttpHandler;
  /** Before the built-in probes. */
  probes(next: HttpHandler, app: App): HttpHandler;
}

/** Follows a server of funqy's own. Each method limits its own time, and never rejects. */
export interface ServerWatcher {
  listening(bound: { address: string; port: number }): Promise<void>;
  /** Awaited while calls are still served, before they are drained. */
  stopping(): Promise<void>;
}

interface HookKinds {
  /** Runs as the app is made, and may add hooks that belong to that app alone. */
  setup: (app: App) => void;
  start: LifecycleHook;
  stop: LifecycleHook;
  error: ErrorHook;
  middleware: Middleware;
  routes: Routes;
  around: AroundHook;
  flush: FlushHook;
  service: ServiceHook;
  /** Runs before the start hooks, and only where funqy is the server. */
  server: (platform: { name: string; supervisor?: object }) => ServerWatcher | undefined;
}

export type Hooks = { [Kind in keyof HookKinds]: HookKinds[Kind][] };

/** Takes effect when the entry module exports it, under any name. */
export interface Hook {
  readonly [HOOK]: unknown;
}

interface Mark {
  kind: keyof HookKinds;
  run: never;
  /** A module lists its exports alphabetically, and hooks run in the order written. */
  order: number;
}

/** Hooks that every app in this process gets, with no export. */
export const sharedHooks: Set<Hook> = new Set();

let made = 0;

export function hook<Kind extends keyof HookKinds>(kind: Kind, run: HookKinds[Kind]): Hook {
  return { [HOOK]: { kind, run, order: made++ } };
}

/** Runs before the first call. If it fails, start-up fails. Export the result from the entry module. */
export function onStart(run: LifecycleHook): Hook {
  return hook("start", run);
}

/** Runs after the last call, in reverse order of writing. Export the result from the entry module. */
export function onStop(run: LifecycleHook): Hook {
  return hook("stop", run);
}

/** Sees every failed call, and may change its answer. Export the result from the entry module. */
export function onError(run: ErrorHook): Hook {
  return hook("error", run);
}

export function findHooks(module: object): Hooks {
  const hooks: Hooks = {
    setup: [],
    start: [],
    stop: [],
    error: [],
    middleware: [],
    routes: [],
    around: [],
    flush: [],
    service: [],
    server: [],
  };
  const marks = Object.values(module).map((value: Hook | undefined) => value?.[HOOK] as Mark | undefined);
  const found = [...new Set(marks)].filter((mark) => mark !== undefined);
  for (const { kind, run } of found.sort((a, b) => a.order - b.order)) hooks[kind].push(run);
  if (hooks.error.length > 1)
    throw new StartError("The entry module exports several onError hooks. Keep one.");
  return hooks;
}
