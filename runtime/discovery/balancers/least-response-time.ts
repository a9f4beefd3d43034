import type { Balancer, Instance, ProviderContext } from "../types.ts";

interface History {
  /** Infinite until a call has ended. */
  meanMs: number;
  /** What the calls behind the mean count for, against 1 for a new one. */
  weight: number;
  /** Counted in picks of any instance. */
  pickedTurn: number;
  reportedTurn: number;
  pickedAt: number;
}

// By picks alone, an instance 50 times slower would get one call in 38, and so set the p99.
// It therefore rests for a multiple of the time that a call to it loses, before its score may decline.
const REST_FACTOR = 20;
const LONGEST_REST_MS = 5000;

export function leastResponseTime({ parameters }: ProviderContext): Balancer {
  const factor = parameters.number("declining-factor", 0.9);
  if (factor <= 0 || factor > 1) parameters.refuse("declining-factor", "must be above 0 and at most 1");
  const penaltyMs = parameters.duration("error-penalty", 60_000);
  const histories = new WeakMap<Instance, History>();
  let turn = 0;

  function lowestScore(instances: readonly Instance[], now: number): Instance {
    const all = instances.map((instance) => histories.get(instance)!);
    const fastest = all.reduce((least, { meanMs }) => Math.min(least, meanMs), Infinity);
    const scores = all.map(({ meanMs, pickedAt, pickedTurn }): number => {
      if (fastest === Infinity) return pickedTurn;
      if (meanMs === Infinity) return meanMs;
      const isResting = now - pickedAt < Math.min(REST_FACTOR * (meanMs - fastest), LONGEST_REST_MS);
      return isResting ? meanMs : meanMs * factor ** (turn - pickedTurn);
    });
    return instances[scores.reduce((best, score, index) => (score < scores[best]! ? index : best), 0)]!;
  }

  return {
    pick(instances): Instance {
      const now = performance.now();
      const chosen = instances.find((instance) => !histories.has(instance)) ?? lowestScore(instances, now);
      const history = histories.get(chosen) ?? { meanMs: Infinity, weight: 0, reportedTurn: 0 };
      histories.set(chosen, Object.assign(history, { pickedTurn: ++turn, pickedAt: now }));
      return chosen;
    },
    report(instance, { failed, milliseconds }): void {
      const history = histories.get(instance)!;
      const weight = history.weight * factor ** (turn - history.reportedTurn);
      const earlier = weight > 0 ? history.meanMs * weight : 0;
      history.meanMs = (earlier + (failed ? penaltyMs : milliseconds)) / (weight + 1);
      history.weight = weight + 1;
      history.reportedTurn = turn;
    },
  };
}
