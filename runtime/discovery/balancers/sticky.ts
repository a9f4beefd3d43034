import type { Balancer, Instance, ProviderContext } from "../types.ts";

export function sticky({ parameters }: ProviderContext): Balancer {
  const backoffMs = parameters.duration("failure-backoff-time", 0);
  const failedAt = new WeakMap<Instance, number>();
  let current: Instance | undefined;

  function longestSinceFailure(instances: readonly Instance[]): Instance {
    const oldest = instances.reduce((best, each) =>
      failedAt.get(each)! < failedAt.get(best)! ? each : best,
    );
    if (performance.now() - failedAt.get(oldest)! >= backoffMs) return oldest;
    throw new Error(`Each has failed within the failure-backoff-time of ${backoffMs} ms.`);
  }

  return {
    pick(instances): Instance {
      if (!current || !instances.includes(current))
        current = instances.find((instance) => !failedAt.has(instance)) ?? longestSinceFailure(instances);
      return current;
    },
    report(instance, { failed }): void {
      if (!failed) return;
      failedAt.set(instance, performance.now());
      if (instance === current) current = undefined;
    },
  };
}
