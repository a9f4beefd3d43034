// The main module of a functions' process. It starts before it is needed, loads what a save cannot
// change, and waits to be told which bundle to run.
import { pathToFileURL } from "node:url";
import type { ToChild } from "./messages.ts";

/** On a thread of its own, since a function that loops for ever would never notice that the CLI has gone. */
const WATCHDOG = `setInterval(() => {
  if (process.ppid !== ${process.ppid}) setTimeout(() => process.kill(process.pid, "SIGKILL"), 2500);
}, 500);`;

function onMessage(message: ToChild): void {
  if ("preload" in message) {
    // A failure comes again, and is reported, when the project imports that module.
    for (const file of message.preload) import(pathToFileURL(file).href).catch((): void => {});
    return;
  }
  process.off("message", onMessage).on("exit", sayWhoExits);
  process.argv[1] = message.main;
  import(pathToFileURL(message.main).href).catch((error: unknown): void => {
    console.error(error);
    process.off("exit", sayWhoExits).exit(1);
  });
}

/** An exit listener runs inside `process.exit`, so its stack has the caller. */
function sayWhoExits(code: number): void {
  const frames = (new Error().stack ?? "").split("\n").slice(2);
  const caller = frames.find((frame) => !/[( ]node:/.test(frame));
  if (caller && !/adapters[\\/]node[\\/]process\.|end-with-parent\./.test(caller)) {
    console.error(`process.exit(${code}) was called\n${caller}`);
  }
}

process.on("message", onMessage);
new (process.getBuiltinModule("node:worker_threads").Worker)(WATCHDOG, {
  eval: true,
  execArgv: [],
  env: {},
}).unref();
