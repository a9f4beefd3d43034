import type { Balancer, Instance, ProviderContext } from "../types.ts";

export function sticky({ parameters }: ProviderContext): Balancer {
  const backoffMs = parameters.duration("failure-backoff-time", 0);
  const failedAt = new WeakMap<Instance, number>();
  const lastFailure = (instance: Instance): number => failedAt.get(instance) ?? -Infinity;
  let current: Instance | undefined;

  /** One that has never failed comes first. */
  function longestSinceFailure(instances: readonly Instance[]): Instance {
    const oldest = instances.reduce((best, each) => (lastFailure(each) < lastFailure(best) ? each : best));
    if (performance.now() - lastFailure(oldest) >= backoffMs) return oldest;
    throw new Error(`Each has failed within the failure-backoff-time of ${backoffMs} ms.`);
  }

  return {
    pick(instances): Instance {
      if (!current || !instances.includes(current)) current = longestSinceFailure(instances);
      return current;
    },
    report(instance, { failed }): void {
      if (!failed) return;
      failedAt.set(instance, performance.now());
      if (instance === current) current = undefined;
    },
  };
}
