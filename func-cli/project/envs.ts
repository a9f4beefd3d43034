import { CliError } from "../errors.ts";
import { type EnvValue, parseEnvValue } from "./env-value.ts";
import type { FuncConfig } from "./schema/index.ts";

export type Environment = Readonly<Record<string, string | undefined>>;

interface LocalEnv {
  values: Record<string, string>;
  /** What has no value on this machine. A `reference` reads `secret:payments:key` or `env:TOKEN`. */
  unavailable: { name?: string; reference: string }[];
}

/** `run.envs` on this machine, where a variable set in `env` stands in for a value kept in the cluster. */
export function localEnv({ config }: { config: FuncConfig }, env: Environment): LocalEnv {
  const values: [string, string][] = [];
  const unavailable: LocalEnv["unavailable"] = [];
  for (const { name, source } of declaredEnvs(config)) {
    if (source.from === "text") {
      if (name) values.push([name, source.text]);
      continue;
    }
    const local = source.from === "env" ? readVariable(env, source.variable) : undefined;
    const value = name && (local ?? readVariable(env, name));
    if (name && value !== undefined) values.push([name, value]);
    else unavailable.push({ ...(name && { name }), reference: referenceTo(source) });
  }
  return { values: Object.fromEntries(values), unavailable };
}

export function declaredEnvs(config: FuncConfig): { name?: string; source: EnvValue }[] {
  return config.run.envs.map(({ name, value }, index) => {
    const source = parseEnvValue(value);
    if (!source) throw new CliError(`run.envs[${index}].value is not a valid template.`);
    return { name, source };
  });
}

export function readVariable(env: Environment, name: string): string | undefined {
  const value = env[name];
  return typeof value === "string" ? value : undefined;
}

function referenceTo(source: Exclude<EnvValue, { from: "text" }>): string {
  if (source.from === "env") return `env:${source.variable}`;
  return [source.from, source.name, source.key].filter(Boolean).join(":");
}
