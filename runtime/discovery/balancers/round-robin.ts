import type { Balancer, Instance } from "../types.ts";

export function roundRobin(): Balancer {
  let turn = 0;
  return { pick: (instances): Instance => inTurn(instances, turn++) };
}

/** Counts round a list that is not empty. */
export function inTurn(instances: readonly Instance[], turn: number): Instance {
  return instances[turn % instances.length] as Instance;
}
