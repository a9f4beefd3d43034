import { readFileSync } from "node:fs";
import type { Layers } from "../../../adapters/faas/settings.ts";
import type { Project } from "../../project/index.ts";
import { readPackageJson, UPSTREAM_RUNTIME, upstreamStart } from "../../project/package-json.ts";
import { decodeText } from "../../project/text-file.ts";
import type { Reporter } from "../../reporter.ts";
import { parse } from "../compiler/syntax.ts";
import { judgeExports } from "./exports.ts";

const VARIABLES = {
  port: "FUNC_PORT",
  logLevel: "FUNC_LOG_LEVEL",
  bodyLimit: "FUNC_BODY_LIMIT",
  includeRaw: "FUNC_INCLUDE_RAW",
} as const;

/** The settings for adapters/faas if the project is written for faas-js-runtime. None of its code runs. */
export function upstreamLayers(
  { dir, config }: Project,
  entry: string,
  reporter: Reporter,
): Layers | undefined {
  const { scripts, dependencies, devDependencies } = readPackageJson(dir) ?? {};
  const start = upstreamStart(scripts?.start);
  const namesRuntime = start !== undefined || UPSTREAM_RUNTIME in { ...dependencies, ...devDependencies };
  const keys = (Object.keys(VARIABLES) as (keyof typeof VARIABLES)[]).filter(
    (key) => config[key] !== undefined,
  );

  if (isUpstream(entry, namesRuntime)) {
    const file = Object.fromEntries(keys.map((key) => [VARIABLES[key], String(config[key] || "")]));
    return { file, script: start?.settings ?? {} };
  }
  if (keys.length > 0) {
    reporter.warn(
      `func.yaml sets ${keys.join(", ")}, which only a project that exports an unmarked handle reads. Use PORT, FUNQY_LOG_LEVEL and FUNQY_LIMITS_BODY.`,
    );
  }
  return undefined;
}

function isUpstream(entry: string, namesRuntime: boolean): boolean {
  const { text } = decodeText(readFileSync(entry), entry);
  // Spares most projects the parse.
  if (!namesRuntime && !/\bhandle\b|\bexports\b|\bexport\s*=/.test(text)) return false;
  const program = parse(text, entry);
  const verdict = program ? judgeExports(program) : "none";
  return verdict === "upstream" || (verdict === "hidden" && namesRuntime);
}
