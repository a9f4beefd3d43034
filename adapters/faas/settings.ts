import type { LogLevel } from "../../runtime/log.ts";
import { type Env, integer, oneOf, setting } from "../../runtime/settings.ts";

/** What the build read from the project, under the names of upstream's variables. */
export interface Layers {
  /** From func.yaml, which beats the environment. */
  file: Env;
  /** From package.json's start script, which the environment beats. */
  script: Env;
}

export interface Config {
  /** Upstream's settings under funqy's names. A variable of funqy's own beats them. */
  defaults: Env;
  includeRaw: boolean;
  livenessUrl: string | undefined;
  readinessUrl: string | undefined;
}

export const PINO_LEVELS = ["trace", "debug", "info", "warn", "error", "fatal", "silent"] as const;
export type PinoLevel = (typeof PINO_LEVELS)[number];

export const OUR_LEVEL: Readonly<Record<PinoLevel, LogLevel>> = {
  trace: "debug",
  debug: "debug",
  info: "info",
  warn: "warn",
  error: "error",
  fatal: "error",
  silent: "off",
};

export const BODY_LIMIT: number = 2 ** 20;

export function readConfig({ file, script }: Layers, processEnv: Env): Config {
  const env = { ...script, ...processEnv, ...file };
  return {
    defaults: {
      PORT: setting(env, "FUNC_PORT", integer(0, 65_535))?.toString(),
      FUNQY_LOG_LEVEL: OUR_LEVEL[setting(env, "FUNC_LOG_LEVEL", oneOf(PINO_LEVELS)) ?? "info"],
      FUNQY_LIMITS_BODY: String(
        setting(env, "FUNC_BODY_LIMIT", integer(1, Number.MAX_SAFE_INTEGER)) ?? BODY_LIMIT,
      ),
    },
    // Any text at all turns it on, as upstream.
    includeRaw: Boolean(env.FUNC_INCLUDE_RAW),
    livenessUrl: env.LIVENESS_URL || undefined,
    readinessUrl: env.READINESS_URL || undefined,
  };
}
