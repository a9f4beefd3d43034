import { fork } from "node:child_process";
import type { Listening } from "../../adapters/node/process.ts";
import { CliError } from "../errors.ts";

export interface LocalServer extends Listening {
  /** Settles when the server's process has ended, and rejects if it did not end well. */
  ended: Promise<void>;
}

/** Runs a bundle in a process of its own, until this one is told to stop. */
export async function serveLocally(
  main: string,
  options: { cwd: string; env: NodeJS.ProcessEnv },
): Promise<LocalServer> {
  // The functions' output is progress, not this command's result, so it all goes to stderr.
  const child = fork(main, {
    cwd: options.cwd,
    env: { ...options.env, FUNQY_SUPERVISED: "true" },
    execArgv: ["--enable-source-maps"],
    stdio: ["ignore", 2, 2, "ipc"],
  });
  let firstSignalAt: number | undefined;
  const stop = (): void => {
    firstSignalAt ??= Date.now();
    // A second Ctrl-C means now. One that follows at once is npm passing the first on.
    child.kill(Date.now() - firstSignalAt > 500 ? "SIGKILL" : "SIGTERM");
  };
  process.on("SIGINT", stop).on("SIGTERM", stop);

  const exited = new Promise<number | string | null>((resolve, reject) => {
    child.once("error", reject).once("exit", (code, signal) => resolve(code ?? signal));
  }).finally(() => process.off("SIGINT", stop).off("SIGTERM", stop));
  const listening = new Promise<Listening>((resolve) => {
    child.on(
      "message",
      (message: { listening?: Listening }) => message?.listening && resolve(message.listening),
    );
  });

  const server = await Promise.race([listening, exited.then((): undefined => undefined)]);
  if (!server) {
    if (firstSignalAt) throw new CliError("Stopped before the functions had started.");
    throw new CliError(`The functions did not start: their process ended with ${await exited}.`, {
      hint: "Fix what it printed above, and run the command again.",
    });
  }
  const ended = exited.then((outcome): void => {
    if (outcome !== 0) throw new CliError(`The functions' process ended with ${outcome}.`);
  });
  // The caller gets to it only after other work.
  ended.catch((): void => {});
  return { ...server, ended };
}
