import type { App } from "../app.ts";
import { loadSource } from "../config/load.ts";
import { isUnderTest, origin, processEnv } from "../config/origin.ts";
import { type ConfigSource, configOf } from "../config/source.ts";
import { type Hook, hook, sharedHooks } from "../functions/hooks.ts";
import type { Meter } from "../metrics/meter.ts";
import { meterOf } from "../metrics/of-app.ts";
import { configured, isOn, overridden } from "./overrides.ts";
import { type Declared, labelOf, type Runner } from "./policy.ts";
import { Recorder } from "./recorder.ts";
import { policiesOf } from "./tag.ts";

const METRICS_KEY = "MP_Fault_Tolerance_Metrics_Enabled";
/** Bounds the list in a program that makes policies as it runs. */
const MAX_LISTED = 1000;

interface Started {
  /** Absent if config has switched the policy off. */
  runner: Runner | undefined;
  record: Recorder;
}

/** The config, meter and running policies of one app, or of a process that has shown us none. */
class Scope {
  readonly source: ConfigSource;
  readonly #meter: Meter | undefined;
  readonly #started = new WeakMap<Declared, Started>();

  constructor(source: ConfigSource, meter?: Meter) {
    this.source = source;
    this.#meter = meter;
  }

  started(declared: Declared): Started {
    let started = this.#started.get(declared);
    if (!started) {
      const source = this.source.fresh();
      const options = configured(declared, source);
      source.check();
      const record = new Recorder(this.#meter, labelOf(declared.target));
      started = { runner: options && declared.policy.start(options, record), record };
      this.#started.set(declared, started);
    }
    return started;
  }
}

const listed: Declared[] = [];
/** By `use`, the one thing of its app that a context holds. */
const ofApps = new WeakMap<object, Scope>();
/** That of the app that started last. */
let current: Scope | undefined;

export function scopeOf(context?: unknown): Scope {
  current ??= new Scope(loadSource(processEnv(), isUnderTest()));
  return ofApps.get(Object(context).use) ?? current;
}

export function checkAtStart(declared: Declared): Declared {
  if (listed.length < MAX_LISTED) listed.push(declared);
  return declared;
}

/** Throws for a bad value. Conflicts wait, since a stronger key may apply once the name is final. */
export function checkNow(declared: Declared): void {
  if (origin.isForMarkers) return;
  const source = scopeOf().source.fresh();
  overridden(declared, source);
  source.check();
}

/** Gives the policies their app: its metrics, its functions' names, and its config. */
const JOIN_APP: Hook = /* @__PURE__ */ hook("setup", (app: App): void => {
  for (const { handler, name } of app.functions) {
    const target = policiesOf(handler)[0]?.target;
    if (target) target.name ??= name;
  }
  const source = configOf(app);
  const wantsMetrics = isOn(METRICS_KEY, source);
  // A method whose class is not known yet is checked when its first instance is made.
  for (const declared of listed) if (!declared.target.awaitsClass) configured(declared, source);
  app.hooks.start.unshift((): void => {
    current = new Scope(source, wantsMetrics ? meterOf(app) : undefined);
    ofApps.set(app.use, current);
  });
});

/** A policy may guard any function of any module, so no export leads an app to it. */
export function joinEveryApp(): void {
  sharedHooks.add(JOIN_APP);
}
