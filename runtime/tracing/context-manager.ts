import type { AsyncLocalStorage } from "node:async_hooks";
import { type Context, type ContextManager, ROOT_CONTEXT } from "@opentelemetry/api";

/** Undefined on a host with no AsyncLocalStorage. OpenTelemetry's own manager would fail to load there. */
export function contextManager(): ContextManager | undefined {
  const Storage = globalThis.process?.getBuiltinModule?.("node:async_hooks")?.AsyncLocalStorage;
  if (!Storage) return undefined;
  const storage: AsyncLocalStorage<Context> = new Storage();
  const manager: ContextManager = {
    active: (): Context => storage.getStore() ?? ROOT_CONTEXT,
    with: (context, run, self, ...args) => storage.run(context, () => run.apply(self as never, args)),
    bind<Target>(context: Context, target: Target): Target {
      if (typeof target !== "function") return target;
      return function bound(this: unknown, ...args: unknown[]): unknown {
        return storage.run(context, () => target.apply(this, args));
      } as Target;
    },
    enable: (): ContextManager => manager,
    disable: (): ContextManager => manager,
  };
  return manager;
}
