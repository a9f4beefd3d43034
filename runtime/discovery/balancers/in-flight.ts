// The balancers that count calls in flight.
import type { Balancer, Instance, ProviderContext } from "../types.ts";
import { randomBelow } from "./random.ts";
import { inTurn } from "./round-robin.ts";

export function leastRequests(): Balancer {
  let turn = 0;
  // Ties go in turn, or calls that never overlap would all go to the first instance.
  return leastBusyOf((instances) => {
    const first = turn++ % instances.length;
    return [...instances.slice(first), ...instances.slice(0, first)];
  });
}

export function powerOfTwoChoices({ parameters }: ProviderContext): Balancer {
  const below = randomBelow(parameters);
  return leastBusyOf((instances) => {
    const first = below(instances.length);
    const second = first + 1 + below(instances.length - 1);
    return [inTurn(instances, first), inTurn(instances, second)];
  });
}

function leastBusyOf(candidates: (instances: readonly Instance[]) => Instance[]): Balancer {
  const inFlight = new WeakMap<Instance, number>();
  const load = (instance: Instance): number => inFlight.get(instance) ?? 0;
  return {
    pick(instances): Instance {
      const chosen = candidates(instances).reduce((best, each) => (load(each) < load(best) ? each : best));
      inFlight.set(chosen, load(chosen) + 1);
      return chosen;
    },
    report(instance): void {
      inFlight.set(instance, load(instance) - 1);
    },
  };
}
