import { execFile } from "node:child_process";
import { CliError, codeOf } from "../errors.ts";
import { type Credentials, serverName } from "./credentials.ts";
import { parseObject, textOf } from "./json.ts";

/** Long enough for someone to unlock a keychain. */
const HELPER_TIMEOUT_MS = 60_000;

/** What a `docker-credential-*` program keeps for a registry. Its output is never shown. */
export async function askHelper(
  program: string,
  registry: string,
  { env, signal }: { env: NodeJS.ProcessEnv; signal: AbortSignal },
): Promise<Credentials | undefined> {
  // The login given for the push is not the helper's to see.
  const { FUNC_PASSWORD: _password, FUNC_TOKEN: _token, ...rest } = env;
  const { error, stdout } = await new Promise<{ error: unknown; stdout: string }>((resolve) => {
    const options = { env: rest, signal, timeout: HELPER_TIMEOUT_MS };
    const child = execFile(program, ["get"], options, (error, stdout) => resolve({ error, stdout }));
    // It may exit without reading; its exit status tells the story.
    child.stdin?.on("error", () => undefined).end(serverName(registry));
  });
  if (codeOf(error) === "ENOENT") throw new CliError(`${program} is not on the PATH`);
  if (signal.aborted || (error && /credentials not found/i.test(stdout))) return undefined;
  const answer = error ? undefined : parseObject(stdout);
  if (!answer) throw new CliError(`"${program} get" failed`);

  const source = `the login from ${program}`;
  const username = textOf(answer.Username) ?? "";
  const password = textOf(answer.Secret);
  if (!password) return undefined;
  return username === "<token>"
    ? { source, identityToken: password }
    : { source, login: { username, password } };
}
