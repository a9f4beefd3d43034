import { type ChildProcess, execFile } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";

/** Runs a program to its end and gives its stdout. A missing program fails the test. */
export async function run(program: string, args: string[]) {
  try {
    return (await promisify(execFile)(program, args, { timeout: 240_000 })).stdout;
  } catch (error: any) {
    if (error.code !== "ENOENT") throw error;
    throw new Error(
      `System tests need ${program}: apt-get install docker-registry skopeo umoci runc openssl`,
    );
  }
}

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Collects a server's output, and knows when it has ended. */
export function watch(child: ChildProcess) {
  let output = "";
  let ended = false;
  for (const stream of [child.stdout, child.stderr]) stream?.on("data", (chunk) => (output += chunk));
  child.on("error", (error) => (output += error.message));
  const exitCode = new Promise<number | null>((resolve) => {
    child.on("close", (code) => {
      ended = true;
      resolve(code);
    });
  });
  return {
    exitCode,
    logs: () => output,
    /** Resolves once `url` answers with any status. */
    async answering(url: string) {
      const deadline = Date.now() + 60_000;
      while (!ended && Date.now() < deadline) {
        const response = await fetch(url, { signal: AbortSignal.timeout(5000) }).catch(() => undefined);
        if (response) return void (await response.arrayBuffer());
        await sleep(50);
      }
      throw new Error(`${child.spawnfile} did not answer at ${url}:\n${output}`);
    },
  };
}
