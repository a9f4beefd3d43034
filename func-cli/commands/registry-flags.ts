import { resolve } from "node:path";
import { CliError, messageOf } from "../errors.ts";
import type { Project } from "../project/index.ts";
import { readAuthFile } from "../registry/auth-files.ts";
import type { Credentials } from "../registry/credentials.ts";
import { Registries } from "../registry/index.ts";
import type { ImageReference } from "../registry/reference.ts";
import { isHeaderSafe } from "../registry/token.ts";
import { type ImageFlags, imageName } from "./image-flags.ts";
import type { Invocation } from "./invocation.ts";

interface RegistryFlags extends ImageFlags {
  registryInsecure?: boolean;
  registryAuthfile?: string;
  username?: string;
  password?: string;
  token?: string;
  push?: boolean;
}

type WithRegistryFlags = Pick<Invocation<RegistryFlags>, "flags" | "env" | "reporter">;

/** Runs `work` with the registry flags applied, and closes every connection after it. */
export async function withRegistries<T>(
  project: Project,
  invocation: WithRegistryFlags,
  work: (registries: Registries) => Promise<T>,
): Promise<T> {
  const { flags, env, reporter } = invocation;
  const insecure = flags.registryInsecure ?? project.config.registryInsecure ?? false;
  const target = targetOf(project, invocation);
  const given = target && {
    target,
    credentials: givenCredentials(flags),
    authFile: await givenAuthFile(flags),
  };
  const registries = new Registries({ insecure, env, reporter, given });
  // The login happens while the project compiles.
  if (target && flags.push) void registries.repository(target).preparePush();
  return work(registries).finally(() => registries.close());
}

/** The command itself reports what is wrong with the name, if it needs one. */
function targetOf(project: Project, invocation: WithRegistryFlags): ImageReference | undefined {
  try {
    return imageName(project, { ...invocation, reporter: { ...invocation.reporter, warn: (): void => {} } });
  } catch {
    return undefined;
  }
}

function givenCredentials(flags: RegistryFlags): Credentials | undefined {
  // A secret that was stored from a file often ends in a line break.
  const [username, password, token] = [flags.username, flags.password, flags.token].map((value) =>
    value?.replace(/(?<![\r\n])[\r\n]+$/, ""),
  );
  if (token && (username || password))
    throw new CliError("Both a token and a user name or password are set for the registry.", {
      hint: "Use --token (FUNC_TOKEN) alone. A personal access token goes in --password (FUNC_PASSWORD).",
    });
  if (token && !isHeaderSafe(token))
    throw new CliError("The registry token holds a space or another character that no token has.", {
      hint: 'Set --token (FUNC_TOKEN) to the token alone, without "Bearer".',
    });
  if (token) return { source: "the token in --token or FUNC_TOKEN", registryToken: token };
  if (username && password)
    return {
      source: "the login in --username and --password, or their FUNC_ variables",
      login: { username, password },
    };
  if (!username && !password) return undefined;
  throw new CliError(`The registry login has no ${username ? "password" : "user name"}.`, {
    hint: "Set both --username (FUNC_USERNAME) and --password (FUNC_PASSWORD), or neither.",
  });
}

async function givenAuthFile({ registryAuthfile }: RegistryFlags): Promise<string | undefined> {
  if (!registryAuthfile) return undefined;
  const hint =
    "Set --registry-authfile (FUNC_REGISTRY_AUTHFILE) to the path of a file such as Docker's config.json.";
  // The contents in place of the path is a usual slip in CI, and must not be repeated.
  if (/^\s*\{/.test(registryAuthfile))
    throw new CliError("--registry-authfile holds JSON, not a path.", { hint });
  const file = resolve(registryAuthfile);
  const config = await readAuthFile(file).catch((error: unknown) => {
    throw new CliError(`${messageOf(error).replace(/\.$/, "")}.`, { hint });
  });
  if (!config) throw new CliError(`${file} does not exist.`, { hint });
  return file;
}
