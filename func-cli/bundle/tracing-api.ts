import { realpathSync } from "node:fs";
import { sep } from "node:path";
import { InstalledPackages } from "./compiler/installed.ts";
import { OWN_ROOT, ownFile } from "./own-files.ts";

const API = "@opentelemetry/api";

/**
 * A second copy of the API ignores a provider that an older minor version registered, and its
 * tracers stay dead if they were made before that. Neither says a word. `inputs` is in running order.
 */
export function tracingApiWarning(dir: string, inputs: string[]): string | undefined {
  const registeredAt = inputs.indexOf(ownFile("runtime/tracing/global-api"));
  if (registeredAt < 0) return undefined;
  const packages = new InstalledPackages();
  const theirs = packages.find(API, realpathSync(dir));
  const ours = packages.find(API, OWN_ROOT);
  if (!theirs || !ours || theirs.dir === ours.dir) return undefined;
  const loadedAt = inputs.findIndex((file) => file.startsWith(theirs.dir + sep));
  if (loadedAt < 0) return undefined;

  const [version, ownVersion] = [theirs, ours].map(({ manifest }) => String(Object(manifest).version));
  const [major, minor] = numbersOf(version);
  const [ownMajor, ownMinor] = numbersOf(ownVersion);
  if (major !== ownMajor || minor > ownMinor)
    return `Spans of your own will not be recorded: the project has ${API} ${version}, and funqy/tracing works with versions up to ${ownMajor}.${ownMinor}. Run: npm install ${API}@~${ownVersion}`;
  if (loadedAt > registeredAt) return undefined;
  return `The project's copy of ${API} loads before funqy/tracing, and a tracer that is made that early records nothing. Make this the entry module's first line: import "funqy/tracing";`;
}

function numbersOf(version = ""): [major: number, minor: number] {
  const [major, minor] = version.split(".");
  return [Number(major), Number(minor)];
}
