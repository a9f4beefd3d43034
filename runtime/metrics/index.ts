import type { App } from "../app.ts";
import { quote, StartError } from "../errors.ts";
import { type Hook, hook } from "../functions/hooks.ts";
import { type HttpCall, type HttpHandler, type HttpReply, pathOf } from "../http/message.ts";
import { measureCalls } from "./calls.ts";
import type { Meter } from "./meter.ts";
import { meterOf, setMeter } from "./of-app.ts";
import { Registry } from "./registry.ts";

export type { Counter, Gauge, Histogram, Meter } from "./meter.ts";

const HEADERS = { "content-type": "text/plain; version=0.0.4; charset=utf-8", "cache-control": "no-store" };

/**
 * Serves Prometheus metrics at `/q/metrics`. Export the result from the entry module, and declare
 * your own metrics on it.
 */
export function metrics(): Hook & Meter {
  const users = new Registry();
  const meter: Meter = {
    counter: (name, options) => users.counter(unreserved(name), options),
    gauge: (name, options) => users.gauge(unreserved(name), options),
    histogram: (name, options) => users.histogram(unreserved(name), options),
  };
  return { ...hook("setup", (app: App): void => install(app, users)), ...meter };
}

function install(app: App, users: Registry): void {
  if (meterOf(app)) throw new StartError("The entry module exports metrics() several times. Keep one.");
  const own = new Registry();
  own.warnIn(app.log);
  users.warnIn(app.log);
  setMeter(app, own);
  // Outermost, so that a call that another hook refuses is counted.
  app.hooks.around.unshift(measureCalls(app, own));
  app.hooks.routes.unshift({
    // Inside the middleware, so that a login can guard the scrape.
    calls(next: HttpHandler): HttpHandler {
      const scrape = async (): Promise<HttpReply> => ({
        status: 200,
        headers: { ...HEADERS },
        body: own.text() + users.text(),
      });
      return (http: HttpCall): Promise<HttpReply> => (isScrape(http) ? scrape() : next(http));
    },
    probes: (next: HttpHandler): HttpHandler => next,
  });
}

function isScrape({ request, target }: HttpCall): boolean {
  return (request.method === "GET" || request.method === "HEAD") && pathOf(target) === "/q/metrics";
}

function unreserved(name: string): string {
  const prefix = /^(funqy|ft)_/.exec(name)?.[0];
  if (prefix)
    throw new TypeError(
      `The metric ${quote(name)} cannot start with ${prefix}, which funqy keeps for its own.`,
    );
  return name;
}
