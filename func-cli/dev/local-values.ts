import { execFile } from "node:child_process";
import { join } from "node:path";
import { CliError, codeOf, messageOf } from "../errors.ts";
import type { Store } from "../project/env-value.ts";
import { labelOf } from "../project/load.ts";
import { fileError, type LineProblem, type Path } from "../project/problems.ts";
import { readTextFile } from "../project/text-file.ts";
import { parseYaml } from "../project/yaml-source.ts";

export const LOCAL_FILE = "func.local.yaml";

/** This machine's stand-ins for the cluster's Secrets and ConfigMaps: by name, then by key. */
export type LocalValues = Record<Store, Map<string, Map<string, string>>>;

const SECTIONS = new Map<string, Store>([
  ["secrets", "secret"],
  ["configMaps", "configMap"],
]);
/** Kubernetes' rule. A key may become a file's name, too. */
const KEY = /^(?!\.$|\.\.)[-.\w]{1,253}$/;
const HINT =
  "Its shape is secrets: or configMaps:, then a name, then key: value. See funqy's docs/running.md.";

export async function readLocalValues(dir: string): Promise<LocalValues> {
  const file = join(dir, LOCAL_FILE);
  const label = labelOf(file);
  const { text } = await readTextFile(file, label).catch((cause: unknown): { text: string } => {
    if (cause instanceof CliError) throw cause;
    if (codeOf(cause) === "ENOENT") return { text: "" };
    throw new CliError(`Cannot read ${label}: ${messageOf(cause)}`, {
      hint: "Check that it is a file and that you may read it.",
    });
  });
  return parseLocalValues(text, label);
}

/** A message gives a line and quotes nothing, since a slip can put a secret where a key belongs. */
export function parseLocalValues(text: string, label: string): LocalValues {
  const values: LocalValues = { secret: new Map(), configMap: new Map() };
  if (!text) return values;
  const { spelling, lineOf } = parseYaml(text, label);
  const problems: LineProblem[] = [];
  const refuse = (path: Path, message: string): void => void problems.push({ line: lineOf(path), message });
  const entriesOf = (value: unknown, path: Path, expected: string): [string, unknown][] => {
    if (typeof value === "object" && !Array.isArray(value)) return Object.entries(value ?? {});
    refuse(path, `this must hold ${expected}.`);
    return [];
  };

  for (const [section, named] of entriesOf(spelling, [], "secrets: or configMaps:")) {
    const store = SECTIONS.get(section);
    if (!store) {
      refuse([section], "only secrets and configMaps belong at the top.");
      continue;
    }
    for (const [name, entries] of entriesOf(named, [section], "names, each with its keys below it")) {
      const keys = new Map<string, string>();
      for (const [key, value] of entriesOf(entries, [section, name], '"key: value" lines')) {
        const path = [section, name, key];
        if (!KEY.test(key)) refuse(path, 'a key is made of letters, digits, "_", "-" and ".".');
        else if (typeof value !== "string")
          refuse(path, 'the value must be text; put it in quotes, or write "".');
        else if (value.includes("\0")) refuse(path, "the value holds a NUL character.");
        else keys.set(key, value);
      }
      values[store].set(name, keys);
    }
  }
  if (problems.length > 0) throw fileError(label, problems, HINT);
  return values;
}

/** True if git would commit the file. Git exits with 1 for that, and with 128 outside a repository. */
export function isExposedToGit(dir: string, name: string = LOCAL_FILE): Promise<boolean> {
  return new Promise((resolve) => {
    execFile("git", ["check-ignore", "--quiet", name], { cwd: dir }, (error) => resolve(error?.code === 1));
  });
}
