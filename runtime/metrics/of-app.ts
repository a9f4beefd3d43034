import type { App } from "../app.ts";
import type { Meter } from "./meter.ts";

const METER: unique symbol = Symbol.for("funqy.meter");

/**
 * For our other modules: the app's meter if metrics are on, from before the first start hook.
 * This file imports only types, so it brings nothing else into a bundle.
 */
export function meterOf(app: App): Meter | undefined {
  return (app as { [METER]?: Meter })[METER];
}

export function setMeter(app: App, meter: Meter): void {
  Object.assign(app, { [METER]: meter });
}
