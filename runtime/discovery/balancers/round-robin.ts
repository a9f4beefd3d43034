import type { Balancer, Instance } from "../types.ts";

export function roundRobin(): Balancer {
  let turn = 0;
  return { pick: (instances): Instance => instances[turn++ % instances.length]! };
}
