import type { Balancer, Instance, ProviderContext } from "../types.ts";
import { inTurn } from "./round-robin.ts";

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

  function historyOf(instance: Instance): History {
    let history = histories.get(instance);
    if (!history) {
      history = { meanMs: Infinity, weight: 0, pickedTurn: 0, reportedTurn: 0, pickedAt: 0 };
      histories.set(instance, history);
    }
    return history;
  }

  /** The lowest wins. */
  function score({ meanMs, pickedAt, pickedTurn }: History, fastestMs: number, now: number): number {
    if (pickedTurn === 0) return -1;
    // Until any call has ended, they go in turn.
    if (fastestMs === Infinity) return pickedTurn;
    const restMs = Math.min(REST_FACTOR * (meanMs - fastestMs), LONGEST_REST_MS);
    return meanMs === Infinity || Math.abs(now - pickedAt) < restMs
      ? meanMs
      : meanMs * factor ** (turn - pickedTurn);
  }

  function lowestScore(instances: readonly Instance[], now: number): Instance {
    let fastestMs = Infinity;
    for (const instance of instances) fastestMs = Math.min(fastestMs, historyOf(instance).meanMs);
    let chosen = inTurn(instances, 0);
    let lowest = Infinity;
    for (const instance of instances) {
      const own = score(historyOf(instance), fastestMs, now);
      if (own >= lowest) continue;
      lowest = own;
      chosen = instance;
    }
    return chosen;
  }

  return {
    pick(instances): Instance {
      // Cheaper than performance.now(), and exact enough for a rest.
      const now = Date.now();
      const chosen = lowestScore(instances, now);
      const history = historyOf(chosen);
      history.pickedTurn = ++turn;
      history.pickedAt = now;
      return chosen;
    },
    report(instance, { failed, milliseconds }): void {
      const history = historyOf(instance);
      const weight = history.weight * factor ** (turn - history.reportedTurn);
      const earlier = weight > 0 ? history.meanMs * weight : 0;
      history.meanMs = (earlier + (failed ? penaltyMs : milliseconds)) / (weight + 1);
      history.weight = weight + 1;
      history.reportedTurn = turn;
    },
  };
}
