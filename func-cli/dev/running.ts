import { createHash } from "node:crypto";
import { mkdir, readdir, readFile, realpath, rm, rmdir, writeFile } from "node:fs/promises";
import { homedir } from "node:os";
import { join } from "node:path";
import { isAlive } from "../is-alive.ts";
import type { Project } from "../project/index.ts";

/** Not under `.func`: deleting that cache must not send the next `func invoke` to the cluster. */
async function runsFolder(project: Pick<Project, "dir">, env: NodeJS.ProcessEnv): Promise<string> {
  const key = createHash("sha256")
    .update(await realpath(project.dir))
    .digest("hex")
    .slice(0, 16);
  return join(env.XDG_STATE_HOME || join(homedir(), ".local", "state"), "funqy", "runs", key);
}

/** Lets `func invoke` find this `func run`. Gives the function that takes the record back. */
export async function recordRun(
  project: Pick<Project, "dir">,
  url: string,
  env: NodeJS.ProcessEnv,
): Promise<() => Promise<void>> {
  const folder = await runsFolder(project, env);
  const file = join(folder, String(process.pid));
  // A home that cannot be written is no reason not to serve.
  const ignore = (): void => {};
  await mkdir(folder, { recursive: true })
    .then(() => writeFile(file, url))
    .catch(ignore);
  return (): Promise<void> =>
    rm(file)
      .then(() => rmdir(folder))
      .catch(ignore);
}

export async function runningUrl(
  project: Pick<Project, "dir">,
  env: NodeJS.ProcessEnv,
): Promise<string | undefined> {
  const folder = await runsFolder(project, env);
  const pid = (await readdir(folder).catch((): string[] => [])).find((name) => isAlive(Number(name)));
  return pid && readFile(join(folder, pid), "utf8").catch((): undefined => undefined);
}
