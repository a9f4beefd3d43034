import type { Balancer, Instance, Parameters, ProviderContext } from "../types.ts";
import { inTurn } from "./round-robin.ts";

export function random({ parameters }: ProviderContext): Balancer {
  const below = randomBelow(parameters);
  return { pick: (instances): Instance => inTurn(instances, below(instances.length)) };
}

export function randomBelow(parameters: Parameters): (limit: number) => number {
  const isSecure = parameters.boolean("use-secure-random", false);
  const fraction = (): number =>
    isSecure ? (crypto.getRandomValues(new Uint32Array(1))[0] ?? 0) / 2 ** 32 : Math.random();
  return (limit: number): number => Math.floor(fraction() * limit);
}
