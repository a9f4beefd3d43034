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
    return meanMs === Infinity || now - pickedAt < restMs ? meanMs : meanMs * factor ** (turn - pickedTurn);
  }

  return {
    pick(instances): Instance {
      const now = performance.now();
      const fastestMs = instances.reduce((least, each) => Math.min(least, historyOf(each).meanMs), Infinity);
      const scoreOf = (instance: Instance): number => score(historyOf(instance), fastestMs, now);
      const chosen = instances.reduce((best, each) => (scoreOf(each) < scoreOf(best) ? each : best));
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
