import type { Context } from "../call/context.ts";
import type { Wrapped } from "../functions/inherit-marks.ts";
import { GATE } from "./gate.ts";
import { protect } from "./protect.ts";
import { Rule, rolesFrom } from "./rule.ts";
import type { AuthContext } from "./user.ts";

// biome-ignore lint/suspicious/noExplicitAny: the handler's own annotation, or Funq's schema, decides
type Unchecked = any;
type Method = (input: Unchecked, context: Context) => unknown;
type Handler<Input, Output, C> = (input: Input, context: C) => Output;

/** Both calling conventions: standard decorators, then `experimentalDecorators`. */
interface MethodMarker {
  (method: Method, context: ClassMethodDecoratorContext): void;
  <M extends Method>(owner: object, key: string, descriptor: TypedPropertyDescriptor<M>): void;
}

/** A wrapper, and a decorator with or without parentheses. */
interface Marker<C> extends MethodMarker {
  <Input = Unchecked, Output = unknown>(handler: Handler<Input, Output, C>): Wrapped<Input, Output>;
  (): MethodMarker;
}

/** Lets in only a caller whose token has one of these roles in its `groups`. */
export function RolesAllowed<Input = Unchecked, Output = unknown>(
  roles: string | readonly string[],
  handler: Handler<Input, Output, AuthContext>,
): Wrapped<Input, Output>;
export function RolesAllowed(roles: string | readonly string[]): MethodMarker;
export function RolesAllowed(roles: unknown, ...handler: unknown[]): unknown {
  const audience = rolesFrom(roles);
  if (handler.length > 0 && typeof handler[0] !== "function") {
    throw new TypeError(
      'RolesAllowed takes roles and then a function. Several roles are a list: ["a", "b"].',
    );
  }
  return markerFor((): Rule => new Rule("RolesAllowed", audience, GATE))(...handler);
}

/** Lets in any caller with a valid token. */
export const Authenticated = markerFor(
  (): Rule => new Rule("Authenticated", "users", GATE),
) as Marker<AuthContext>;

/** Exempts a function from `protectAll`. No token is read. */
export const PermitAll = markerFor((): Rule => new Rule("PermitAll", "anyone", [])) as Marker<Context>;

function markerFor(rule: () => Rule): (...args: unknown[]) => unknown {
  return function marker(...args: unknown[]): unknown {
    return args.length === 0 ? marker : protect(rule(), args[0], args[1], args[2]);
  };
}
