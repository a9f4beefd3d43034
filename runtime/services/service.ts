import type { App } from "../app.ts";
import { hook } from "../functions/hooks.ts";
import { Container } from "./container.ts";
import { checkDeclaration } from "./declaration.ts";
import type { Factory, Recipe, Service, Services } from "./types.ts";

interface ServiceOptions<T> {
  /** Default: the value's `Symbol.asyncDispose` or `Symbol.dispose`, if it has one. */
  close?: (value: T) => unknown;
}

/** Made before the start hooks and closed after the stop hooks. Export the result from the entry module. */
export function service<T>(name: string, make: Factory<T>, options: ServiceOptions<T> = {}): Service<T> {
  checkDeclaration("service", name, make, options, "close");
  const { close } = options as ServiceOptions<unknown>;
  if (close !== undefined && typeof close !== "function")
    throw new TypeError("A service's close is a function, such as (pool) => pool.end().");
  const mark = hook("service", {
    recipe: (): Recipe => recipe,
    open: (app: App): Services => new Container(app),
  });
  const recipe: Recipe = { ...mark, name, make, close };
  return recipe as Service<T>;
}
