import { CliError } from "../errors.ts";
import type { FuncConfig } from "../project/index.ts";
import { funcConfig } from "../project/schema/index.ts";

/** The flags that stand in for keys of func.yaml. */
export interface Overrides {
  deployer?: string;
  domain?: string;
  serviceAccount?: string;
  imagePullSecret?: string;
  /** NAME=VALUE sets a variable, and NAME- leaves one out. */
  env?: string[];
}

export function withOverrides(config: FuncConfig, flags: Overrides): FuncConfig {
  const { deployer, domain, serviceAccount: serviceAccountName, imagePullSecret } = flags;
  const result = { ...config, run: { ...config.run }, deploy: { ...config.deploy } };
  if (deployer) result.deployer = checked("--deployer", { deployer }).deployer;
  if (domain) result.domain = checked("--domain", { domain }).domain;
  if (serviceAccountName) {
    checked("--service-account", { deploy: { serviceAccountName } });
    result.deploy.serviceAccountName = serviceAccountName;
  }
  if (imagePullSecret) {
    checked("--image-pull-secret", { deploy: { imagePullSecret } });
    result.deploy.imagePullSecret = imagePullSecret;
  }
  for (const text of flags.env ?? []) result.run.envs = withVariable(result.run.envs, text);
  return result;
}

function withVariable(envs: FuncConfig["run"]["envs"], text: string): FuncConfig["run"]["envs"] {
  const [, name, value] = /^([^=]+)(?:=(.*)|-)$/s.exec(text) ?? [];
  // The text is not repeated, since it may be a secret.
  if (!name) throw new CliError("--env takes NAME=VALUE, or NAME- to leave a variable out.");
  const given = value === undefined ? [] : checked("--env", { run: { envs: [{ name, value }] } }).run.envs;
  if (!envs.some((entry) => entry.name === name)) return [...envs, ...given];
  return envs.flatMap((entry) => (entry.name === name ? given : [entry]));
}

/** A flag obeys the rules of its key. */
function checked(flag: string, keys: object): FuncConfig {
  const { data, error } = funcConfig.safeParse({ name: "any", ...keys });
  if (data) return data;
  throw new CliError(`${flag} ${error.issues[0]?.message.replace(/\.$/, "")}.`);
}
