import type { Log } from "../log.ts";

const HOOK: unique symbol = Symbol.for("funqy.hook");

export type LifecycleHook = (context: { log: Log }) => unknown;

interface HookKinds {
  start: LifecycleHook;
  stop: LifecycleHook;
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

export function findHooks(module: object): Hooks {
  const hooks: Hooks = { start: [], stop: [] };
  const marks = Object.values(module).map((value: Hook | undefined) => value?.[HOOK] as Mark | undefined);
  const found = [...new Set(marks)].filter((mark) => mark !== undefined);
  for (const { kind, run } of found.sort((a, b) => a.order - b.order)) hooks[kind].push(run);
  return hooks;
}
