import { CliError } from "../errors.ts";
import type { EnvValue } from "../project/env-value.ts";
import { declaredEnvs, type Environment, readVariable } from "../project/envs.ts";
import type { FuncConfig } from "../project/index.ts";
import { bindingEnvs, bindingRoot } from "./bindings.ts";

export function containerEnv(config: FuncConfig, local: Environment): { env: object[]; envFrom: object[] } {
  const declared = [...declaredEnvs(config), ...bindingEnvs(config)];
  requireVariables(
    declared.map(({ source }) => source),
    local,
  );
  const env: object[] = [];
  const envFrom: object[] = [];
  for (const { name, source } of declared) {
    if (source.from === "text") env.push(literal(name, source.text));
    else if (source.from === "env") env.push(literal(name, readVariable(local, source.variable) ?? ""));
    else if (source.key === undefined) envFrom.push({ [`${source.from}Ref`]: { name: source.name } });
    else env.push({ name, valueFrom: { [`${source.from}KeyRef`]: { name: source.name, key: source.key } } });
  }

  if (config.run.export) env.push(literal("FUNQY_EXPORT", config.run.export));
  if (config.run.h2c) env.push(literal("FUNQY_H2C", "true"));
  if (config.deploy.bindings.length > 0 && !declared.some(({ name }) => name === "SERVICE_BINDING_ROOT")) {
    env.push(literal("SERVICE_BINDING_ROOT", bindingRoot(config)));
  }
  return { env, envFrom };
}

/** Kubernetes reads `$(NAME)` as another variable and `$$` as `$`. Escaped, a value arrives as it does locally. */
function literal(name: string | undefined, text: string): object {
  return { name, value: /\$[$(]/.test(text) ? text.replaceAll("$", () => "$$") : text };
}

function requireVariables(sources: EnvValue[], local: Environment): void {
  const wanted = new Set(sources.flatMap((source) => (source.from === "env" ? [source.variable] : [])));
  const unset = [...wanted].filter((variable) => readVariable(local, variable) === undefined);
  if (unset.length === 0) return;
  throw new CliError(`run.envs in func.yaml reads variables that are not set: ${unset.join(", ")}.`, {
    hint: "Set them in this shell, or keep the values in the cluster with {{ secret:name:key }}.",
  });
}
