import { readFile } from "node:fs/promises";
import { homedir } from "node:os";
import { join } from "node:path";
import { CliError, codeOf } from "../errors.ts";
import { decodeText } from "../project/text-file.ts";
import { type JsonObject, parseObject } from "./json.ts";

export function userFolders(env: NodeJS.ProcessEnv): { docker: string; config: string } {
  const home = env.HOME || homedir();
  return {
    docker: env.DOCKER_CONFIG || join(home, ".docker"),
    config: env.XDG_CONFIG_HOME || join(home, ".config"),
  };
}

/** Where logins are stored, in Podman's order, which ends with Docker's file. */
export function authFiles(env: NodeJS.ProcessEnv): string[] {
  const { docker, config } = userFolders(env);
  const first =
    env.REGISTRY_AUTH_FILE || (env.XDG_RUNTIME_DIR && join(env.XDG_RUNTIME_DIR, "containers/auth.json"));
  return [
    ...new Set([
      ...(first ? [first] : []),
      join(config, "containers/auth.json"),
      join(docker, "config.json"),
    ]),
  ];
}

/** Undefined if there is no such file. An error never quotes the file's text. */
export async function readAuthFile(file: string): Promise<JsonObject | undefined> {
  const bytes = await readFile(file).catch((error: unknown): undefined => {
    if (codeOf(error) !== "ENOENT") throw new CliError(`${file} cannot be read: ${codeOf(error)}`);
  });
  if (!bytes) return undefined;
  const config = parseObject(decodeText(bytes, file).text.trim() || "{}");
  if (!config) throw new CliError(`${file} is not valid JSON`);
  return config;
}
