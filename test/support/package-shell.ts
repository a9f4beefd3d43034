import { execFile, spawn } from "node:child_process";
import { delimiter } from "node:path";
import { expect, onTestFinished } from "vitest";
import { watch } from "./oci/tools.ts";

export interface ShellOptions {
  cwd?: string;
  env?: NodeJS.ProcessEnv;
  input?: string;
}

/** The environment of a user's terminal: without this checkout's programs, vitest's marks or `FUNC_*`. */
export function userEnv(): NodeJS.ProcessEnv {
  const kept = Object.entries(process.env).filter(
    ([name]) => !/^(VITEST|FUNC_|GIT_|(NODE_ENV|NODE_PATH|FORCE_COLOR|PORT)$)/.test(name),
  );
  const folders = process.env.PATH!.split(delimiter).filter((folder) => !folder.endsWith(".bin"));
  return {
    ...Object.fromEntries(kept),
    PATH: folders.join(delimiter),
    NO_COLOR: "1",
    no_proxy: ["127.0.0.1", process.env.no_proxy ?? process.env.NO_PROXY].filter(Boolean).join(","),
    npm_config_prefer_offline: "true",
    npm_config_audit: "false",
    npm_config_fund: "false",
    npm_config_update_notifier: "false",
  };
}

/** Runs a program to its end and gives its stdout. If it fails, the error holds all that it printed. */
export function shell(program: string, args: string[], { cwd, env = userEnv(), input }: ShellOptions = {}) {
  return new Promise<string>((resolve, reject) => {
    const options = { cwd, env, timeout: 540_000, maxBuffer: 2 ** 26 };
    const child = execFile(program, args, options, (error, stdout) =>
      error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve(stdout),
    );
    child.stdin!.on("error", () => {}).end(input);
  });
}

/** Starts `npm start` on a free loopback port, until the current test ends. */
export async function npmStart(cwd: string) {
  const env = { ...userEnv(), FUNC_ADDRESS: "127.0.0.1:0" };
  // A process group of its own, because npm puts a shell between itself and the server.
  const child = spawn("npm", ["start"], { cwd, env, detached: true, stdio: ["ignore", "pipe", "pipe"] });
  const server = watch(child);
  onTestFinished(async () => {
    if (child.exitCode === null) process.kill(-child.pid!, "SIGTERM");
    await server.exitCode;
  });
  const urlLine = /^http:\/\/127\.0\.0\.1:\d+$/m;
  const curlLine = /^curl http:\/\/127\.0\.0\.1:.*$/m;
  for (const line of [urlLine, curlLine]) await expect.poll(server.logs, { timeout: 60_000 }).toMatch(line);
  return { url: urlLine.exec(server.logs())![0], curlLine: curlLine.exec(server.logs())![0] };
}
