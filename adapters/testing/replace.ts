import { quote } from "../../runtime/errors.ts";
import { checkService } from "../../runtime/services/not-exported.ts";
import type { Replacement, Service, Use } from "../../runtime/services/types.ts";

/** A stand-in for the `services` option. The real service is not made, and the stand-in is not closed. */
export function replace<T>(service: Service<T>, value: NoInfer<Partial<T>>): Replacement {
  checkService(service);
  return { service, value };
}

/** With no app there is no start or stop, so no real service can be made. */
export function useOnly(replacements: readonly Replacement[]): Use {
  return <T>(service: Service<T>): T => {
    checkService(service);
    const found = replacements.findLast((each) => each.service === service);
    if (found) return found.value as T;
    throw new Error(
      `testContext makes no services. Give it ${quote(service.name)}: testContext({ services: [replace(service, standIn)] }).`,
    );
  };
}
