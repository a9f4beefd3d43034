import { join } from "node:path";
import { checkAnswer, LOOPBACK, send } from "./call.ts";
import { runToEnd } from "./resources.ts";
import { interleave } from "./rounds.ts";
import { type Contender, type Server, startServer } from "./server.ts";

export interface Plan {
  warmUpSeconds: number;
  rounds: number;
  seconds: number;
}

export interface Load {
  perSecond: number;
  p99Ms: number;
}

export const QUICK_PLAN: Plan = { warmUpSeconds: 0, rounds: 1, seconds: 1 };

const WRK_FLAGS = ["-t1", "-c32"];

export function describePlan({ warmUpSeconds, rounds, seconds }: Plan): string {
  return `\`wrk ${WRK_FLAGS.join(" ")}\`, ${warmUpSeconds} s of warm-up, medians of ${rounds} × ${seconds} s.`;
}

/** Gives each contender's rounds. */
export async function measureLoad(contenders: Contender[], plan: Plan): Promise<Load[][]> {
  await using stack = new AsyncDisposableStack();
  const servers: Server[] = [];
  for (const contender of contenders) {
    const server = stack.use(await startServer(contender));
    servers.push(server);
    // Straight after its start, so that no server has sat idle for longer than another.
    if (plan.warmUpSeconds) await runWrk(server, plan.warmUpSeconds);
  }
  return await interleave(servers, plan.rounds, (server) => runWrk(server, plan.seconds));
}

async function runWrk({ contender, port }: Server, seconds: number): Promise<Load> {
  const { label, call, expected } = contender;
  const output = await runToEnd("wrk", [
    ...WRK_FLAGS,
    `-d${seconds}s`,
    "--timeout=10s",
    `--script=${join(import.meta.dirname, "wrk.lua")}`,
    ...Object.entries(call.headers).flatMap(([name, value]) => ["-H", `${name}: ${value}`]),
    `http://${LOOPBACK}:${port}${call.path}`,
    "--",
    call.body.toString(),
  ]);
  const totals = JSON.parse(output.trim().split("\n").at(-1)!);
  if (totals.badStatuses || totals.socketErrors || !totals.requests) {
    throw new Error(`${label} failed under load.\n${output}`);
  }
  checkAnswer(label, await send(port, call), expected);
  return { perSecond: totals.requests / (totals.micros / 1e6), p99Ms: totals.p99Micros / 1000 };
}
