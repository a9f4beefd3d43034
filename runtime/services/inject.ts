import { quote, StartError } from "../errors.ts";
import { checkService } from "./not-exported.ts";
import type { Service, Use } from "./types.ts";

// Set only while constructors run. They cannot wait, so no other app can come between.
let current: Use | undefined;

/** Gives a service to a class of functions: in a field, or as a constructor parameter's default. */
export function inject<T>(service: Service<T>): T {
  if (current) return current(service);
  checkService(service);
  throw new StartError(
    `The service ${quote(service.name)} cannot be injected here. Export it from the entry module, and call inject in a field or the constructor of an exported class. Elsewhere, take use from the context.`,
  );
}

export function injecting(use: Use, construct: () => void): void {
  current = use;
  try {
    construct();
  } finally {
    current = undefined;
  }
}
