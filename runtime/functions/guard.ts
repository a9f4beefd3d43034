import type { Hook } from "./hooks.ts";

export const GUARD: unique symbol = Symbol.for("funqy.guard");
export const EARLIER_GUARDS: unique symbol = Symbol.for("funqy.guards.earlier");

/** Who may call a function. It brings the hooks that enforce it, so that none has to be exported. */
export interface Guard {
  readonly hooks: Hook[];
  /** False until it is on a function marked with Funq. A wrapper in between may hide it for good. */
  isAttached: boolean;
  /** Stops start-up unless it is attached. */
  confirm(near: string): void;
}

export type Guarded = { [GUARD]?: Guard; [EARLIER_GUARDS]?: Guard[] };

/** Made since the last Funq. The next takes them along, to be confirmed once its module has loaded. */
export const newGuards: Guard[] = [];

/** Each throws if the entry module leaves out a hook that would protect it. */
export const exportChecks: ((module: object) => void)[] = [];

/** A method's guard is kept under this key on its class, or on the class's decorator metadata. */
export function guardKey(method: string, isStatic: boolean): symbol {
  return Symbol.for(`funqy.guard.${isStatic}.${method}`);
}

export function functionGuard(marked: object & Guarded, origin: string): Guard | undefined {
  for (const guard of marked[EARLIER_GUARDS] ?? []) guard.confirm(origin);
  return marked[GUARD];
}

export function methodGuard(owner: object, method: string, isStatic: boolean): Guard | undefined {
  const key = guardKey(method, isStatic);
  return Object(owner)[key] ?? Object(owner)[Symbol.metadata]?.[key];
}
