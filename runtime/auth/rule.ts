import { StartError } from "../errors.ts";
import type { Guard } from "../functions/guard.ts";
import type { Hook } from "../functions/hooks.ts";

/** `anyone` needs no token, `users` any valid one, and a list one of its roles. */
export type Audience = "anyone" | "users" | readonly string[];

export class Rule implements Guard {
  /** The marker that made it, for messages. */
  readonly marker: string;
  readonly audience: Audience;
  readonly hooks: Hook[];
  isAttached: boolean = false;

  constructor(marker: string, audience: Audience, hooks: Hook[]) {
    this.marker = marker;
    this.audience = audience;
    this.hooks = hooks;
  }

  confirm(near: string): void {
    if (this.isAttached) return;
    throw new StartError(
      `A ${this.marker} in or before ${near} protects no function: another wrapper hides it from Funq, ` +
        `or it has no Funq. Put the two side by side: Funq(${this.marker}(…)).`,
    );
  }
}

export function rolesFrom(given: unknown): readonly string[] {
  const roles = [given].flat();
  if (roles.length > 0 && roles.every((role) => typeof role === "string" && role !== "")) {
    return roles as string[];
  }
  throw new TypeError('Roles are a name, such as "admin", or a list of at least one.');
}
