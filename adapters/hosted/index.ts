// What the platforms that call us from Node share. The files beside this one need nothing of
// Node's, so the Fetch adapter imports them directly.
import type { App } from "../../runtime/app.ts";
import type { HttpCall } from "../../runtime/http/message.ts";
import { type Env, environment } from "../../runtime/settings.ts";
import { httpSink } from "../node/sink.ts";
import { unpack } from "../node/unpack.ts";
import { appFor, type LineWriter } from "./app.ts";
import { callFor, type RequestParts } from "./call.ts";

export { startOnce } from "./app.ts";
export type { RequestParts } from "./call.ts";
export { collectBody, isStreamed, ofDeclaredLength } from "./reply.ts";

/** The environment wins over `defaults`. Throws a StartError for bad settings or functions. */
export function hostedApp(module: object, defaults: Env, writeLine: LineWriter = print): App {
  const env = environment(defaults, process.env);
  return appFor(module, env, httpSink(env), writeLine);
}

export function httpCall(app: App, parts: RequestParts): HttpCall {
  return callFor(app, parts, unpack);
}

/** Not the console, whose lines some platforms wrap in text of their own. */
function print(line: string): void {
  process.stdout.write(`${line}\n`);
}
