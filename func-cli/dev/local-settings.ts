import { LOCAL_BINDINGS } from "../../runtime/bindings/find.ts";
import { contentsOf } from "../manifests/binding-contents.ts";
import { bindingEnvs } from "../manifests/bindings.ts";
import { declaredEnvs, type Environment, readVariable } from "../project/envs.ts";
import type { FuncConfig } from "../project/index.ts";
import type { KeptBindings } from "./local-bindings.ts";
import { LOCAL_FILE, type LocalValues } from "./local-values.ts";

/** What the cluster would give a function's container, from what this machine has. */
interface LocalSettings {
  variables: Record<string, string>;
  /** The files under SERVICE_BINDING_ROOT, by path. */
  bindingFiles: Map<string, string>;
  /** A sentence for each reference that has no value. */
  missing: string[];
}

/** A variable of `shell` stands in for a key that the local file lacks. A kept binding wins over that file, as tests see only it. */
export function localSettings(
  whole: FuncConfig,
  local: LocalValues,
  shell: Environment,
  kept: KeptBindings = new Map(),
): LocalSettings {
  const bindings = whole.deploy.bindings.filter(({ name }) => !kept.has(name));
  const config = { ...whole, deploy: { ...whole.deploy, bindings } };
  const imported: [string, string][] = [];
  const named: [string, string][] = [];
  const missing: string[] = [];
  for (const { name = "", source } of [...declaredEnvs(config), ...bindingEnvs(config)]) {
    if (source.from === "text") {
      named.push([name, source.text]);
    } else if (source.from === "env") {
      const value = readVariable(shell, source.variable) ?? readVariable(shell, name);
      if (value !== undefined) named.push([name, value]);
      else
        missing.push(`${name} is not set: ${lacks(`env:${source.variable}`)} Set it with -e ${name}=VALUE.`);
    } else if (source.key === undefined) {
      const keys = local[source.from].get(source.name);
      if (keys) imported.push(...keys);
      else missing.push(`${lacks(`${source.from}:${source.name}`)} Put it in ${LOCAL_FILE}.`);
    } else {
      const value = local[source.from].get(source.name)?.get(source.key) ?? readVariable(shell, name);
      const advice = `Put it in ${LOCAL_FILE}, or set it with -e ${name}=VALUE.`;
      if (value !== undefined) named.push([name, value]);
      else
        missing.push(`${name} is not set: ${lacks(`${source.from}:${source.name}:${source.key}`)} ${advice}`);
    }
  }
  named.push(...variablesOfKept(whole, kept, missing));
  const bindingFiles = filesOfBindings(config, local, missing);
  // As in Kubernetes, a named variable wins over an imported one wherever it stands.
  return { variables: Object.fromEntries([...imported, ...named]), bindingFiles, missing };
}

function variablesOfKept({ deploy }: FuncConfig, kept: KeptBindings, missing: string[]): [string, string][] {
  const variables: [string, string][] = [];
  for (const binding of deploy.bindings) {
    const entries = kept.get(binding.name)?.entries;
    if (!entries) continue;
    const folder = `${LOCAL_BINDINGS}/${binding.name}`;
    const type = binding.type ?? contentsOf(binding)?.plain.type;
    if (type && !entries.type)
      missing.push(`The binding ${binding.name} has no type here. Write ${type} into ${folder}/type.`);
    for (const { name, key } of binding.env ?? []) {
      const value = entries[key];
      if (value !== undefined) variables.push([name, value]);
      else missing.push(`${name} is not set: there is no file ${folder}/${key}.`);
    }
  }
  return variables;
}

function filesOfBindings({ deploy }: FuncConfig, local: LocalValues, missing: string[]): Map<string, string> {
  const files = new Map<string, string>();
  for (const binding of deploy.bindings) {
    const contents = contentsOf(binding);
    if (!contents) {
      missing.push(
        `The binding ${binding.name} is left out: only a controller in the cluster can fill it. Put its files in ${LOCAL_BINDINGS}/${binding.name}/.`,
      );
      continue;
    }
    const { secret, whole, renamed, plain } = contents;
    const keys = local.secret.get(secret);
    const absent = keys ? Object.values(renamed).find((key) => !keys.has(key)) : undefined;
    if (!keys || absent) {
      const reference = ["secret", secret, absent].filter(Boolean).join(":");
      missing.push(`The binding ${binding.name} is left out: ${lacks(reference)} Put it in ${LOCAL_FILE}.`);
      continue;
    }
    const fromKeys = Object.entries(renamed).map(([entry, key]): [string, string] => [
      entry,
      keys.get(key) ?? "",
    ]);
    for (const [entry, value] of [...(whole ? keys : []), ...fromKeys, ...Object.entries(plain)]) {
      files.set(`${binding.name}/${entry}`, value);
    }
  }
  return files;
}

function lacks(reference: string): string {
  return `${reference} is not available on this machine.`;
}
