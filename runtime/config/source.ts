// How funqy's own features read keys. Users have `config`.
import { StartError } from "../errors.ts";
import { configureWith, type Env, readSettings, type Settings } from "../settings.ts";
import { loadSource } from "./load.ts";
import type { ConfigSource } from "./lookup.ts";
import { parseBoolean, underscored } from "./names.ts";
import { isUnderTest, origin } from "./origin.ts";

export type { ConfigSource } from "./lookup.ts";

export const SERVER_KEYS = "funqy.spring-cloud-config.";

const sources = new WeakMap<Env, ConfigSource>();

/** Runs as an app starts, and gives what to do if the start goes ahead. `config` sets it. */
let readDeclared: ((source: ConfigSource) => () => void) | undefined;

/**
 * An app's keys. What is reported before `app.start()` joins the problems of `config` in one list;
 * whoever reports later calls `check()`.
 */
export function configOf({ settings }: { settings: Settings }): ConfigSource {
  install();
  return sourceFor(settings.env);
}

/** From now on, the runtime's settings come from every place, and an app checks them as it starts. */
export function install(onStart?: typeof readDeclared): void {
  readDeclared ??= onStart;
  configureWith({
    environment: (defaults: Env, given: Env): Env => configuredEnv(defaults, given, isUnderTest()),
    check(env: Env): void {
      const source = sourceFor(env);
      const accept = readDeclared?.(source);
      source.check();
      accept?.();
    },
  });
}

/** The environment, with each `funqy.*` key as the variable that the runtime reads. */
export function configuredEnv(defaults: Env, given: Env, isTest: boolean, project?: string): Env {
  const env = { ...defaults, ...given };
  const source = loadSource(env, isTest, project);
  // Last to first, so that a file's spelling of a key, which finds every place, has the last word.
  for (const key of source.keys("funqy.").toReversed()) {
    const value = source.get(key);
    const name = variableFor(key);
    const expected = expectation(name, value);
    if (expected) source.refuse(key, expected);
    env[name] = expected ? undefined : value;
  }
  const wantsServer = parseBoolean(source.get(`${SERVER_KEYS}enabled`) ?? "");
  if (wantsServer && !origin.remote && !isTest && !origin.isForMarkers) {
    const reason = `needs a build with the client; put ${SERVER_KEYS}enabled in application.properties`;
    source.refuse(`${SERVER_KEYS}enabled`, reason);
  }
  sources.set(env, source);
  return env;
}

/** A function's name is upper-cased whole, while `responseType` is also `response-type`. */
function variableFor(key: string): string {
  const lastInWords = key.replace(/(?<![^.])[^.]*$/, (last) => last.replace(/(?<=[a-z])(?=[A-Z])/g, "-"));
  return underscored(lastInWords).toUpperCase();
}

function expectation(name: string, value: string | undefined): string | undefined {
  try {
    readSettings({ [name]: value });
    return undefined;
  } catch (error) {
    if (!(error instanceof StartError)) throw error;
    return /must be .*?(?=, not ")/.exec(error.message)?.[0] ?? "is not valid";
  }
}

function sourceFor(env: Env): ConfigSource {
  const source = sources.get(env) ?? loadSource(env, isUnderTest());
  sources.set(env, source);
  return source;
}
