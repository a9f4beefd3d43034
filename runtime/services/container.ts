import type { App } from "../app.ts";
import { messageOf, quote, StartError } from "../errors.ts";
import type { FunctionDefinition } from "../functions/discover.ts";
import { injecting } from "./inject.ts";
import { checkService, notExported } from "./not-exported.ts";
import type { Recipe, Service, Services } from "./types.ts";

type Key = Service<unknown>;

export class Container implements Services {
  readonly #app: App;
  readonly #values: Map<Key, unknown>;
  readonly #making = new Map<Key, Promise<unknown>>();
  /** What each factory has asked for. A cycle may span branches that are made side by side. */
  readonly #needs = new Map<Key, Key[]>();
  /** In order of making. A test's stand-ins are not ours to close. */
  readonly #open: Recipe[] = [];
  #isMaking = true;

  constructor(app: App) {
    this.#app = app;
    this.#values = new Map(app.replacements.map(({ service, value }) => [service, value]));
  }

  use<T>(service: Service<T>): T {
    return this.#values.has(service) ? (this.#values.get(service) as T) : notExported(service);
  }

  async make(): Promise<void> {
    try {
      for (const { recipe } of this.#app.hooks.service) await this.#get(recipe());
    } finally {
      // A factory may have begun others and not waited. What they make must be closed too.
      for (const making of this.#making.values()) await making.catch((): void => {});
      this.#isMaking = false;
    }
  }

  prepare(functions: FunctionDefinition[]): void {
    injecting(this.#app.use, (): void => {
      for (const fn of functions) fn.prepare(this);
    });
  }

  async close(): Promise<boolean> {
    let isClean = true;
    for (const recipe of this.#open.splice(0).reverse()) {
      try {
        await (recipe.close ?? dispose)(this.#values.get(recipe));
      } catch (error) {
        this.#app.log.error(`The service ${quote(recipe.name)} could not be closed`, { error });
        isClean = false;
      }
    }
    return isClean;
  }

  async #get(recipe: Recipe): Promise<unknown> {
    if (this.#values.has(recipe) || !this.#isMaking) return this.use(recipe);
    // After a turn, so that it is listed before its factory asks for others.
    if (!this.#making.has(recipe))
      this.#making.set(
        recipe,
        Promise.resolve().then(() => this.#create(recipe)),
      );
    return this.#making.get(recipe);
  }

  async #create(recipe: Recipe): Promise<unknown> {
    const use = <T>(other: Service<T>): Promise<T> => this.#getFor(recipe, other) as Promise<T>;
    const { log } = this.#app;
    try {
      const value = await recipe.make({ use, log: log.with({ service: recipe.name }) });
      this.#values.set(recipe, value);
      this.#open.push(recipe);
      return value;
    } catch (error) {
      if (error instanceof StartError) throw error;
      throw new StartError(`The service ${quote(recipe.name)} could not be made: ${reasonOf(error)}`, {
        cause: error,
      });
    }
  }

  async #getFor(user: Key, needed: Key): Promise<unknown> {
    checkService(needed);
    if (this.#values.has(needed)) return this.use(needed);
    const back = this.#path(needed, user);
    if (back) {
      const names = [...back, needed].map(({ name }) => quote(name)).join(" -> ");
      throw new StartError(`These services need each other: ${names}.`);
    }
    this.#needs.set(user, [...(this.#needs.get(user) ?? []), needed]);
    return this.#get(needed as Recipe);
  }

  #path(from: Key, to: Key): Key[] | undefined {
    if (from === to) return [to];
    for (const next of this.#needs.get(from) ?? []) {
      const rest = this.#path(next, to);
      if (rest) return [from, ...rest];
    }
    return undefined;
  }
}

function dispose(value: unknown): unknown {
  const holder = Object(value);
  return (holder[Symbol.asyncDispose] ?? holder[Symbol.dispose])?.call(value);
}

/** A refused connection to a name with several addresses is an AggregateError with no message. */
function reasonOf(error: unknown): string {
  return (
    messageOf(error) ||
    (error instanceof AggregateError ? error.errors.map(messageOf).join("; ") : String(error))
  );
}
