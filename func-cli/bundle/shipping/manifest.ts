import { readFileSync } from "node:fs";
import { join } from "node:path";
import { isMap } from "../../../runtime/is-map.ts";
import { CliError, codeOf, messageOf } from "../../errors.ts";
import { decodeText } from "../../project/text-file.ts";

/** What shipping needs of a package.json, whichever of its old and new forms the package uses. */
export interface Manifest {
  name: string | undefined;
  version: string | undefined;
  license: string | undefined;
  dependencies: string[];
  /** Names with their version ranges. */
  optional: Map<string, string>;
  peers: string[];
  os: string[];
  cpu: string[];
  libc: string[];
}

export function readManifest(dir: string): Manifest | undefined {
  const file = join(dir, "package.json");
  let json: Record<string, unknown>;
  try {
    json = recordOf(JSON.parse(decodeText(readFileSync(file), file).text));
  } catch (cause) {
    if (["ENOENT", "ENOTDIR", "EISDIR"].includes(codeOf(cause) ?? "")) return undefined;
    throw new CliError(`Cannot read ${file}: ${messageOf(cause)}`, {
      hint: "Repair the file, or install the package again.",
      cause,
    });
  }
  const optional = Object.entries(recordOf(json.optionalDependencies));
  const bundled = textsOf(json.bundleDependencies ?? json.bundledDependencies);
  return {
    name: textOf(json.name),
    version: textOf(json.version),
    license: licenseOf(json.license ?? json.licenses),
    dependencies: Object.keys(recordOf(json.dependencies)),
    optional: new Map([
      ...bundled.filter((name) => !(name in recordOf(json.dependencies))).map((name) => [name, "*"] as const),
      ...optional.map(([name, range]) => [name, String(range)] as const),
    ]),
    peers: Object.keys({ ...recordOf(json.peerDependencies), ...recordOf(json.peerDependenciesMeta) }),
    os: textsOf(json.os),
    cpu: textsOf(json.cpu),
    libc: textsOf(json.libc),
  };
}

function licenseOf(value: unknown): string | undefined {
  const names = [value].flat().flatMap((entry) => textOf(entry) ?? textOf(recordOf(entry).type) ?? []);
  return names.length > 1 ? `(${names.join(" OR ")})` : names[0];
}

function recordOf(value: unknown): Record<string, unknown> {
  return isMap(value) ? value : {};
}

function textOf(value: unknown): string | undefined {
  return typeof value === "string" && value !== "" ? value : undefined;
}

function textsOf(value: unknown): string[] {
  return [value].flat().flatMap((entry) => textOf(entry) ?? []);
}
