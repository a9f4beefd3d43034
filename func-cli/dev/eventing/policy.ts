import type { Delivery } from "../../project/schema/delivery.ts";

/** Knative's `delivery`, without its dead-letter sink. */
export type Policy = Omit<Delivery, "deadLetterSink">;

// What applies where func.yaml has no `delivery`. Any `delivery` replaces all of it.
export const BROKER_POLICY: Policy = { retry: 10, backoffPolicy: "exponential", backoffDelay: "PT0.2S" };
export const KAFKA_POLICY: Policy = { ...BROKER_POLICY, backoffDelay: "PT0.3S", timeout: "PT600S" };
export const PING_POLICY: Policy = { retry: 5, backoffPolicy: "exponential", backoffDelay: "PT0.05S" };
export const ONE_TRY: Policy = {};

/** Knative Serving's default limit for a request. */
const USUAL_TIMEOUT_MS = 300_000;
/** A longer timer would fire at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Knative counts retries from 0, so a linear backoff's first one does not wait. */
export function backoffMs({ backoffPolicy, backoffDelay }: Policy, retry: number): number {
  const delay = backoffPolicy && backoffDelay ? durationMs(backoffDelay) : 0;
  return delay && Math.min(delay * (backoffPolicy === "linear" ? retry : 2 ** retry), LONGEST_TIMER_MS);
}

export function timeoutMs({ timeout }: Policy): number {
  return timeout ? Math.min(durationMs(timeout), LONGEST_TIMER_MS) : USUAL_TIMEOUT_MS;
}

const UNIT_MS: Record<string, number> = { D: 86_400_000, H: 3_600_000, M: 60_000, S: 1000 };

/** Of a duration that func.yaml's schema has passed, which has no months. */
function durationMs(duration: string): number {
  const parts = [...duration.matchAll(/([\d.]+)([DHMS])/g)];
  return Math.round(
    parts.reduce((sum, [, count, unit = ""]) => sum + Number(count) * (UNIT_MS[unit] ?? 0), 0),
  );
}
