import { Hono, type Context as HonoContext } from "hono";
import { classify } from "../../runtime/call/failure.ts";
import { messageOf } from "../../runtime/errors.ts";
import { findFunctions } from "../../runtime/functions/discover.ts";
import { Router } from "../../runtime/functions/router.ts";
import { encodeFailure } from "../../runtime/http/encode.ts";
import type { LogRecord } from "../../runtime/log.ts";
import { type Env, environment } from "../../runtime/settings.ts";
import { toResponse } from "../hono/web.ts";
import { appFor } from "../hosted/app.ts";
import { type FetchHandler, handlerFor } from "./handler.ts";
import { fetchSink } from "./sink.ts";

/** The `App` is made at the first call, since a Worker learns its environment no sooner. */
export function hostApp(module: object, defaults: Env, overrides: Env): Hono {
  // What is wrong whatever the environment says should fail the deploy, not the first call.
  new Router(findFunctions(module, environment(defaults, { ...processEnv(), ...overrides })), undefined);
  let handler: FetchHandler | undefined;
  return new Hono().all("*", (context: HonoContext): Promise<Response> | Response => {
    try {
      if (!handler) {
        const env = environment(defaults, { ...processEnv(), ...boundEnv(context.env), ...overrides });
        handler = handlerFor(appFor(module, env, fetchSink(env), print));
      }
    } catch (error) {
      console.error(`Cannot start: ${messageOf(error)}`);
      return toResponse(encodeFailure(classify(undefined)));
    }
    return handler(context);
  });
}

/** Bun, Deno and Node have one. Deno throws without --allow-env. */
function processEnv(): Env {
  try {
    return { ...globalThis.process?.env };
  } catch {
    return {};
  }
}

/** A Worker's variables come with each call, and may be numbers or parsed JSON. */
function boundEnv(bindings: unknown): Env {
  const settings = Object.entries(bindings ?? {}).filter(
    ([name, value]) => /^(FUNQY|K|OTEL)_/.test(name) || Object(value) !== value,
  );
  return Object.fromEntries(
    settings.map(([name, value]) => [name, typeof value === "string" ? value : JSON.stringify(value)]),
  );
}

function print(line: string, { level }: LogRecord): void {
  console[level](line);
}
