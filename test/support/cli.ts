import { type ChildProcess, spawn } from "node:child_process";
import { mkdirSync, symlinkSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { onTestFinished } from "vitest";
import { type Files, tempDir } from "./temp.ts";

export const REPOSITORY = resolve(import.meta.dirname, "../..");
export const FUNC = join(REPOSITORY, "dist/func-cli/main.js");

export interface RunOptions {
  cwd?: string;
  env?: Record<string, string | undefined>;
  input?: string | Uint8Array;
}

/** A project in a temporary folder, with the named packages linked from this repository. */
export function tempProject(files: Files, packages = ["zod"]) {
  const dir = tempDir({ "func.yaml": "name: sample\n", ...files });
  for (const name of packages) {
    mkdirSync(dirname(join(dir, "node_modules", name)), { recursive: true });
    symlinkSync(join(REPOSITORY, "node_modules", name), join(dir, "node_modules", name));
  }
  return dir;
}

/** Starts Node with none of this machine's logins, clusters or proxies. It is killed when the test ends. */
export function startNode(args: string[], { cwd, env, input }: RunOptions = {}) {
  const home = tempDir();
  const child: ChildProcess = spawn(process.execPath, args, {
    cwd,
    env: { PATH: process.env.PATH, HOME: home, ...env },
  });
  const chunks: Buffer[] = [];
  let stderr = "";
  child.stdout!.on("data", (chunk) => chunks.push(chunk));
  child.stderr!.setEncoding("utf8").on("data", (text) => {
    stderr += text;
  });
  child.stdin!.on("error", () => {}).end(input);
  const stdout = () => Buffer.concat(chunks).toString();
  const ended = new Promise<number | null>((done) => child.once("close", done)).then((code) => ({
    code,
    stdout: stdout(),
    bytes: Buffer.concat(chunks),
    stderr,
    lastLine: stdout().trimEnd().split("\n").at(-1)!,
  }));
  onTestFinished(async () => {
    child.kill("SIGKILL");
    await ended;
  });

  /** The first match in what it has printed, on either stream. */
  async function printed(pattern: RegExp, timeoutMs = 20_000) {
    for (const deadline = Date.now() + timeoutMs; ; await new Promise((done) => setTimeout(done, 10))) {
      const hasEnded = child.stdout!.closed && child.stderr!.closed;
      const match = pattern.exec(stdout()) ?? pattern.exec(stderr);
      if (match) return match;
      if (hasEnded || Date.now() > deadline)
        throw new Error(`It never printed ${pattern}:\n${stdout()}${stderr}`);
    }
  }
  return { child, ended, printed, output: () => stdout() + stderr };
}

export function startFunc(args: string[], options?: RunOptions) {
  return startNode([FUNC, ...args], options);
}

/** Runs the built CLI to its end. */
export function func(args: string[], options?: RunOptions) {
  return startFunc(args, options).ended;
}
