import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { decodeText } from "./text-file.ts";

export const UPSTREAM_RUNTIME = "faas-js-runtime";

interface PackageJson {
  main?: unknown;
  scripts?: { start?: unknown };
  dependencies?: Record<string, unknown>;
  devDependencies?: Record<string, unknown>;
}

/** Empty if there is no such file, and undefined if it is not JSON. */
export function readPackageJson(dir: string): PackageJson | undefined {
  const file = join(dir, "package.json");
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) return {};
  const { text } = decodeText(readFileSync(file), file);
  try {
    return Object(JSON.parse(text));
  } catch {
    return undefined;
  }
}

interface UpstreamStart {
  /** The module that it serves. */
  file: string | undefined;
  /** Its assignments and flags, under the names of upstream's variables. */
  settings: Record<string, string>;
}

const FLAGS = new Map([
  ["--port", "FUNC_PORT"],
  ["--log-level", "FUNC_LOG_LEVEL"],
  ["--bodyLimit", "FUNC_BODY_LIMIT"],
]);
const ASSIGNMENT = /^(FUNC_(?:PORT|LOG_LEVEL|BODY_LIMIT|INCLUDE_RAW)|(?:LIVE|READI)NESS_URL)=(.*)$/;

/** Reads a start script such as `FUNC_LOG_LEVEL=info faas-js-runtime ./index.js`. */
export function upstreamStart(script: unknown): UpstreamStart | undefined {
  if (typeof script !== "string") return undefined;
  const words = (script.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? []).map((word) => word.replace(/["']/g, ""));
  const at = words.findIndex((word) => word.split(/[/@]/).includes(UPSTREAM_RUNTIME));
  if (at < 0) return undefined;
  const settings: Record<string, string> = {};
  const set = (name: string | undefined, value: string | undefined): void => {
    // Only a shell could say what `$PORT` is.
    if (name && value && !value.includes("$")) settings[name] = value;
  };
  let file: string | undefined;
  const rest = words.slice(at + 1);
  for (let word = rest.shift(); word !== undefined && !/^[|&;>]/.test(word); word = rest.shift()) {
    const [flag = "", value] = word.split("=");
    if (flag === "--include-raw") set("FUNC_INCLUDE_RAW", "true");
    else if (FLAGS.has(flag)) set(FLAGS.get(flag), value ?? rest.shift());
    else if (!flag.startsWith("-")) file ??= word;
  }
  for (const word of words.slice(0, at)) {
    const [, name, value] = ASSIGNMENT.exec(word) ?? [];
    set(name, value);
  }
  return { file, settings };
}
