import type { Counter, Gauge, Histogram, Meter } from "../metrics/meter.ts";

const HELP = {
  invocations_total: "Calls of a function that has policies.",
  retry_calls_total: "Calls under Retry, by how they ended.",
  retry_retries_total: "Attempts after the first.",
  timeout_calls_total: "Attempts under Timeout.",
  timeout_executionDuration_seconds: "How long attempts under Timeout took.",
  circuitbreaker_calls_total: "Attempts under CircuitBreaker.",
  circuitbreaker_state_total: "Nanoseconds that the circuit has spent in each state, up to its last call.",
  circuitbreaker_opened_total: "Times that the circuit went from closed to open.",
  bulkhead_calls_total: "Attempts under Bulkhead.",
  bulkhead_executionsRunning: "Attempts that hold a slot.",
  bulkhead_executionsWaiting: "Attempts in the queue.",
  bulkhead_runningDuration_seconds: "How long attempts held a slot.",
  bulkhead_waitingDuration_seconds: "How long attempts waited for a slot.",
};

type Metric = keyof typeof HELP;
type Tags = Record<string, string | boolean>;
type Family = { counter: Counter<string>; gauge: Gauge<string>; histogram: Histogram<string> };

/** Records one function's `ft_` metrics, or nothing if there is no meter. */
export class Recorder {
  readonly method: string;
  readonly #meter: Meter | undefined;

  constructor(meter: Meter | undefined, method: string) {
    this.#meter = meter;
    this.method = method;
  }

  count(metric: Metric, tags: Tags = {}, amount: number = 1): void {
    this.#family("counter", metric, tags)?.add(amount, { method: this.method, ...tags });
  }

  move(metric: Metric, amount: number): void {
    this.#family("gauge", metric)?.add(amount, { method: this.method });
  }

  timeSince(metric: Metric, start: number): void {
    this.#family("histogram", metric)?.observe((performance.now() - start) / 1000, { method: this.method });
  }

  // Declaring a metric checks it, which is too slow for every call.
  readonly #families = new Map<Metric, unknown>();

  #family<Type extends keyof Meter>(type: Type, metric: Metric, tags: Tags = {}): Family[Type] | undefined {
    if (this.#meter && !this.#families.has(metric)) {
      const options = { help: HELP[metric], labels: ["method", ...Object.keys(tags)] };
      this.#families.set(metric, this.#meter[type](`ft_${metric}`, options));
    }
    return this.#families.get(metric) as Family[Type] | undefined;
  }
}
