import type { App } from "../app.ts";
import type { FunctionDefinition } from "../functions/discover.ts";
import type { Hook } from "../functions/hooks.ts";
import type { Log } from "../log.ts";

declare const VALUE: unique symbol;

/** Names something that an app makes once and shares. `use` and `inject` give the thing itself. */
export interface Service<T> extends Hook {
  readonly name: string;
  /** Only carries the type. */
  readonly [VALUE]?: T;
}

export type Use = <T>(service: Service<T>) => T;

export type Factory<T> = (context: {
  log: Log;
  /** Makes the other service first, if it is not made yet. */
  use<Other>(service: Service<Other>): Promise<Other>;
}) => T | PromiseLike<T>;

export interface Recipe extends Service<unknown> {
  make: Factory<unknown>;
  close: ((value: unknown) => unknown) | undefined;
}

export interface Replacement {
  readonly service: Service<unknown>;
  readonly value: unknown;
}

/** One app's services, from one start to its stop. */
export interface Services {
  use: Use;
  make(): Promise<void>;
  /** Makes the functions' classes, which may `inject`. */
  prepare(functions: FunctionDefinition[]): void;
  /** False if one could not be closed. */
  close(): Promise<boolean>;
}

/** `open` comes with the hook, so that a bundle has the container only if its project has a service. */
export interface ServiceHook {
  recipe(): Recipe;
  open(app: App): Services;
}
