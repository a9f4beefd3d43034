import { CircuitBreakerOpenException } from "../errors.ts";
import { counts, type ErrorList } from "../matching.ts";
import { ERRORS, milliseconds, numberFrom, UNIT, type Unit, wholeFrom } from "../option-types.ts";
import type { CommonOptions, Policy, Runner } from "../policy.ts";
import type { Recorder } from "../recorder.ts";
import { Circuit } from "./circuit.ts";

export interface CircuitBreakerOptions extends CommonOptions {
  /** How many of the last calls are judged. It never opens on fewer. Default: 20. */
  requestVolumeThreshold?: number;
  /** The share of failures among them that opens it. Default: 0.5. */
  failureRatio?: number;
  /** How long it stays open. Default: 5000 ms. */
  delay?: number;
  delayUnit?: Unit;
  /** Trial calls that must succeed to close it. Default: 1. */
  successThreshold?: number;
  /** Default: every error but InvalidInput. Others count as successes. */
  failOn?: ErrorList;
  /** Wins over `failOn`. */
  skipOn?: ErrorList;
}

export const CIRCUIT_BREAKER: Policy<CircuitBreakerOptions> = {
  kind: "CircuitBreaker",
  types: {
    requestVolumeThreshold: wholeFrom(1),
    failureRatio: numberFrom(0, 1),
    delay: numberFrom(0),
    delayUnit: UNIT,
    successThreshold: wholeFrom(1),
    failOn: ERRORS,
    skipOn: ERRORS,
  },
  start(options: CircuitBreakerOptions, record: Recorder): Runner {
    const { requestVolumeThreshold = 20, failureRatio = 0.5, successThreshold = 1, failOn, skipOn } = options;
    const delay = milliseconds(options.delay ?? 5000, options.delayUnit);
    const circuit = new Circuit({ requestVolumeThreshold, failureRatio, delay, successThreshold }, record);
    const count = (circuitBreakerResult: string): void =>
      record.count("circuitbreaker_calls_total", { circuitBreakerResult });

    return async (next, signal): Promise<unknown> => {
      const stay = circuit.admit();
      if (!stay) {
        count("circuitBreakerOpen");
        const afterSeconds = Math.max(Math.ceil(circuit.remaining / 1000), 1);
        throw new CircuitBreakerOpenException("A circuit is open after repeated failures.", { afterSeconds });
      }
      const report = (hasFailed: boolean): void => {
        count(hasFailed ? "failure" : "success");
        circuit.report(stay, hasFailed);
      };
      try {
        const value = await next(signal);
        report(false);
        return value;
      } catch (error) {
        // Callers who leave must not open the circuit for those who stay.
        if (signal?.aborted) circuit.withdraw(stay);
        else report(counts(error, failOn, skipOn));
        throw error;
      }
    };
  },
};
