// The main module of a functions' process. It starts before it is needed, loads what a save cannot
// change, and waits to be told which bundle to run.
import { pathToFileURL } from "node:url";
import type { ToChild } from "./messages.ts";

/** On a thread of its own, since a function that loops for ever would never notice that the CLI has gone. */
const WATCHDOG = `setInterval(() => {
  if (process.ppid !== ${process.ppid}) setTimeout(() => process.kill(process.pid, "SIGKILL"), 2500);
}, 500);`;

const realEnv = process.env;

/** Notes which variables the modules read, so that a change to any other needs no new spare. */
async function preload(files: string[]): Promise<void> {
  const read = new Set<string>();
  const note = <Result>(name: string | symbol, result: Result): Result => {
    read.add(String(name));
    return result;
  };
  process.env = new Proxy(realEnv, {
    get: (env, name): unknown => note(name, Reflect.get(env, name)),
    has: (env, name): boolean => note(name, Reflect.has(env, name)),
    getOwnPropertyDescriptor: (env, name): PropertyDescriptor | undefined =>
      note(name, Reflect.getOwnPropertyDescriptor(env, name)),
    set: (env, name, value): boolean => Reflect.set(env, name, value),
    ownKeys: (env): (string | symbol)[] => note("*", Reflect.ownKeys(env)),
  });
  // A failure comes again, and is reported, when the project imports that module.
  await Promise.allSettled(files.map((file) => import(pathToFileURL(file).href)));
  process.env = realEnv;
  process.send?.({ funqy: { variablesRead: [...read] } }, undefined, undefined, (): void => {});
}

function onMessage(message: ToChild): void {
  if ("preload" in message) return void preload(message.preload);
  process.env = realEnv;
  for (const name of Object.keys(realEnv)) if (!Object.hasOwn(message.env, name)) delete realEnv[name];
  Object.assign(realEnv, message.env);
  process.off("message", onMessage).on("exit", sayWhoExits);
  process.argv[1] = message.main;
  import(pathToFileURL(message.main).href).catch((error: unknown): void => {
    // By name, since a bundle may hold its own copy of the class.
    const isComplete = error instanceof Error && error.name === "StartError";
    console.error(isComplete ? `Cannot start: ${error.message}` : error);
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
