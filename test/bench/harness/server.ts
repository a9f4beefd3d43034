import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { type Answer, type Call, checkAnswer, type Expected, LOOPBACK, send } from "./call.ts";
import { SERVER_CORE } from "./machine.ts";
import { type Child, startChild } from "./resources.ts";

/** A server to measure, a call to make to it, and the right answer. */
export interface Contender {
  label: string;
  nodeArgs: string[];
  call: Call;
  expected: Expected;
}

export interface Server extends AsyncDisposable {
  contender: Contender;
  pid: number;
  port: number;
  /** From spawn to the end of the first answer. */
  startMs: number;
}

const START_LIMIT_MS = 30_000;

export async function startServer(contender: Contender): Promise<Server> {
  const port = await freePort();
  const env = { PORT: String(port), ADDRESS: LOOPBACK, NODE_ENV: "production" };
  const began = performance.now();
  // taskset becomes Node, so the child's id is the server's.
  const child = startChild("taskset", ["-c", SERVER_CORE, process.execPath, ...contender.nodeArgs], env);
  const stop = async () => {
    child.process.kill("SIGKILL");
    await child.ended;
  };
  try {
    const answer = await firstAnswer(contender, child, port);
    const startMs = performance.now() - began;
    checkAnswer(contender.label, answer, contender.expected);
    return { contender, pid: child.process.pid!, port, startMs, [Symbol.asyncDispose]: stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

async function firstAnswer({ label, call }: Contender, child: Child, port: number): Promise<Answer> {
  const deadline = performance.now() + START_LIMIT_MS;
  while (performance.now() < deadline && child.process.exitCode === null && !child.process.signalCode) {
    try {
      return await send(port, call);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ECONNREFUSED") {
        throw new Error(`${label} did not answer: ${error}\n${child.output()}`);
      }
      await sleep(1);
    }
  }
  throw new Error(`${label} did not start.\n${child.output()}`);
}

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, LOOPBACK);
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}
