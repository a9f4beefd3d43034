import type { App } from "../app.ts";
import type { FunctionDefinition } from "../functions/discover.ts";
import type { Audience, Rule } from "./rule.ts";

/** Who may call what in one app. It is apart from the gate, so that /q/openapi needs no jose. */
export interface Policy {
  /** Set by `protectAll`, for the functions with no rule. */
  fallback?: Audience;
  cookie?: string | undefined;
}

export const policies: WeakMap<App, Policy> = new WeakMap();

export function audienceOf(app: App, fn: FunctionDefinition): Audience {
  return (fn.guard as Rule | undefined)?.audience ?? policies.get(app)?.fallback ?? "anyone";
}
