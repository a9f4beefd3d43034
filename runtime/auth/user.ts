import type { Context } from "../call/context.ts";

/** A verified token's claims. Add your issuer's own by augmenting this interface. */
export interface Claims {
  readonly iss: string;
  readonly iat: number;
  readonly exp: number;
  readonly sub?: string;
  readonly aud?: string | string[];
  readonly upn?: string;
  readonly preferred_username?: string;
  readonly [claim: string]: unknown;
}

/** Whom a verified token speaks for. */
export interface User {
  /** The claim `upn`, else `preferred_username`, else `sub`. */
  readonly name: string;
  /** The claim `groups`. */
  readonly roles: readonly string[];
  readonly claims: Claims;
}

export interface AuthContext extends Context {
  readonly user: User;
}

declare module "../call/context.ts" {
  interface Context {
    /** Present in a function that `funqy/auth` protects. */
    readonly user?: User | undefined;
  }
}
