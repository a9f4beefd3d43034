import type { Recorder } from "../recorder.ts";

interface CircuitLimits {
  requestVolumeThreshold: number;
  failureRatio: number;
  /** Milliseconds. */
  delay: number;
  successThreshold: number;
}

/** One stay in one state. A call reports to the stay that admitted it, so a late result changes nothing. */
interface Stay {
  readonly state: "closed" | "open" | "halfOpen";
  readonly since: number;
  /** True for a failure. A ring, once it is full. */
  readonly window: boolean[];
  results: number;
  failures: number;
  admitted: number;
}

/** A circuit breaker's states. It has no timer: the first call after the delay finds it half open. */
export class Circuit {
  readonly #limits: CircuitLimits;
  readonly #record: Recorder;
  #stay: Stay = stayIn("closed");
  #timedUntil = performance.now();

  constructor(limits: CircuitLimits, record: Recorder) {
    this.#limits = limits;
    this.#record = record;
  }

  /** Milliseconds until a trial is admitted. Nothing, or less, unless it is open. */
  get remaining(): number {
    return this.#stay.state === "open" ? this.#stay.since + this.#limits.delay - performance.now() : 0;
  }

  admit(): Stay | undefined {
    this.#recordTime();
    if (this.#stay.state === "open" && this.remaining <= 0) this.#stay = stayIn("halfOpen");
    const stay = this.#stay;
    if (stay.state === "open") return undefined;
    if (stay.state === "halfOpen" && stay.admitted >= this.#limits.successThreshold) return undefined;
    stay.admitted++;
    return stay;
  }

  /** For a call that ended with no verdict: another may have its trial. */
  withdraw(stay: Stay): void {
    stay.admitted--;
  }

  report(stay: Stay, hasFailed: boolean): void {
    if (stay !== this.#stay) return;
    this.#recordTime();
    const { requestVolumeThreshold: size, failureRatio, successThreshold } = this.#limits;
    const at = stay.results++ % size;
    if (stay.state === "halfOpen") {
      if (hasFailed) this.#stay = stayIn("open");
      else if (stay.results === successThreshold) this.#stay = stayIn("closed");
      return;
    }
    stay.failures += Number(hasFailed) - Number(stay.window[at] ?? false);
    stay.window[at] = hasFailed;
    if (stay.results >= size && stay.failures > 0 && stay.failures / size >= failureRatio) {
      this.#stay = stayIn("open");
      this.#record.count("circuitbreaker_opened_total");
    }
  }

  #recordTime(): void {
    const now = performance.now();
    const nanoseconds = Math.max(Math.round((now - this.#timedUntil) * 1e6), 0);
    this.#record.count("circuitbreaker_state_total", { state: this.#stay.state }, nanoseconds);
    this.#timedUntil = now;
  }
}

function stayIn(state: Stay["state"]): Stay {
  return { state, since: performance.now(), window: [], results: 0, failures: 0, admitted: 0 };
}
