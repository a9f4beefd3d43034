import type { App } from "../app.ts";
import { quote } from "../errors.ts";
import type { CheckReport } from "../http/health.ts";
import type { Log } from "../log.ts";
import type { Use } from "./types.ts";

/** Returning nothing is UP too. Whoever can reach the probes can read `data`. */
export type HealthResult = boolean | Omit<CheckReport, "name">;

// biome-ignore lint/suspicious/noConfusingVoidType: a check may simply not throw
type Returned = HealthResult | void;

export type HealthCheck = (context: {
  use: Use;
  log: Log;
  signal: AbortSignal;
}) => Returned | Promise<Returned>;

export interface Check {
  kind: "liveness" | "readiness" | "startup";
  name: string;
  run: HealthCheck;
  timeoutMs: number;
}

// Knative gives each try of a readiness probe 100 ms and tries again 50 ms later, so a slow
// check's UP is kept for the next try.
const SLOW_MS = 80;
const KEPT_MS = 250;
/** A run that never ends must not keep the instance down for good. */
const ABANDONED_AFTER_MS = 30_000;

/** One check in one app. Probes share the run that is under way. */
export class CheckRunner {
  readonly kind: Check["kind"];
  hasPassed: boolean = false;
  readonly #check: Check;
  readonly #app: App;
  #latest: { report: Promise<CheckReport>; servesUntil: number } | undefined;
  #status: CheckReport["status"] = "UP";

  constructor(check: Check, app: App) {
    this.kind = check.kind;
    this.#check = check;
    this.#app = app;
  }

  report(): Promise<CheckReport> {
    const began = Date.now();
    const isFinal = this.kind === "startup" && this.hasPassed;
    if (this.#latest && (isFinal || began < this.#latest.servesUntil)) return this.#latest.report;
    const controller = new AbortController();
    const running = this.#run(controller.signal);
    const latest = {
      report: this.#inTime(running, controller),
      servesUntil: began + this.#check.timeoutMs + ABANDONED_AFTER_MS,
    };
    const ended = (isUp: boolean): void => {
      const isKept = isUp && Date.now() - began >= SLOW_MS && !controller.signal.aborted;
      latest.servesUntil = isKept ? Date.now() + KEPT_MS : 0;
    };
    running.then(
      ({ status }) => ended(status === "UP"),
      () => ended(false),
    );
    this.#latest = latest;
    return latest.report;
  }

  async #run(signal: AbortSignal): Promise<CheckReport> {
    const { name, run } = this.#check;
    const { use, log } = this.#app;
    return { name, ...readResult(await run({ use, signal, log: log.with({ check: name }) })) };
  }

  async #inTime(running: Promise<CheckReport>, controller: AbortController): Promise<CheckReport> {
    const { name, timeoutMs } = this.#check;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const late = new Promise<never>((_, reject) => {
      timer = setTimeout((): void => {
        const reason = new DOMException(`The check took more than ${timeoutMs} ms.`, "TimeoutError");
        reject(reason);
        controller.abort(reason);
      }, timeoutMs);
    });
    try {
      return this.#noted(await Promise.race([running, late]));
    } catch (error) {
      return this.#noted({ name, status: "DOWN" }, error);
    } finally {
      clearTimeout(timer);
    }
  }

  #noted(report: CheckReport, error?: unknown): CheckReport {
    const { name, status, data } = report;
    if (status !== this.#status) {
      const message = `The ${this.kind} check ${quote(name)} is ${status}`;
      this.#app.log[status === "UP" ? "info" : "warn"](message, { data, error });
    }
    this.#status = status;
    this.hasPassed ||= status === "UP";
    return report;
  }
}

/** Anything else is refused: a Response of 500 must not pass, nor a client's result be shown. */
function readResult(result: Returned): Omit<CheckReport, "name"> {
  if (result === undefined || typeof result === "boolean")
    return { status: result === false ? "DOWN" : "UP" };
  const { status, data } = Object(result);
  if (status !== "UP" && status !== "DOWN")
    throw new TypeError('A check returns nothing, a boolean, or { status: "UP" | "DOWN", data }.');
  const scalars = Object.entries(Object(data)).filter(
    ([, value]) => typeof value === "string" || typeof value === "boolean" || Number.isFinite(value),
  );
  return scalars.length > 0
    ? { status, data: Object.fromEntries(scalars) as CheckReport["data"] }
    : { status };
}
