import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ROOT } from "../harness/build.ts";
import { binaryEvent, LOOPBACK } from "../harness/call.ts";
import { atMost, figure, spread, table, times } from "../harness/report.ts";
import { interleave, median, pairedRatio } from "../harness/rounds.ts";
import { type Server, startServer } from "../harness/server.ts";
import type { Suite } from "../harness/suite.ts";

type Get = () => Promise<Response>;

const SLOW_MS = 50;
const CALLERS = 4;
const BALANCERS = ["round-robin", "least-response-time"];
const ANSWER = '{"ok":true}';

function startBackend(delayMs: number): Promise<Server> {
  const script = `require("node:http").createServer((request, response) => {
    const answer = () => response.setHeader("content-type", "application/json").end('${ANSWER}');
    ${delayMs ? `setTimeout(answer, ${delayMs})` : "answer()"};
  }).listen(process.env.PORT, process.env.ADDRESS)`;
  const label = `a backend that waits ${delayMs} ms`;
  return startServer({
    label,
    nodeArgs: ["-e", script],
    call: binaryEvent({}),
    expected: { data: { ok: true } },
  });
}

function declare(service: string, balancer: string, backends: Server[]): void {
  const key = `stork.${service}.`;
  process.env[`${key}service-discovery.type`] = "static";
  process.env[`${key}service-discovery.address-list`] = backends
    .map(({ port }) => `${LOOPBACK}:${port}`)
    .join();
  process.env[`${key}load-balancer.type`] = balancer;
}

/** Each call's time in ms, in order of size. */
async function timeCalls(get: Get, callers: number, each: number): Promise<number[]> {
  const durations: number[] = [];
  const caller = async () => {
    for (let call = 0; call < each; call++) {
      const began = performance.now();
      const answer = await (await get()).text();
      durations.push(performance.now() - began);
      if (answer !== ANSWER) throw new Error(`A backend answered ${answer}.`);
    }
  };
  await Promise.all(Array.from({ length: callers }, caller));
  return durations.sort((a, b) => a - b);
}

async function overhead(plain: Get, discovered: Get[], isQuick: boolean): Promise<string> {
  const [rounds, calls] = isQuick ? [3, 20] : [200, 25];
  const gets = [plain, ...discovered];
  await interleave(gets, rounds / 4, (get) => timeCalls(get, 1, calls));
  const samples = await interleave(gets, rounds, async (get) => median(await timeCalls(get, 1, calls)));
  const rows = samples.map((values, index) => {
    const micros = figure(median(values) * 1000);
    if (index === 0) return ["plain `fetch`", micros, "", ""];
    const ratio = pairedRatio(values, samples[0]!);
    return [`\`stork://\`, ${BALANCERS[index - 1]}`, micros, `${figure(ratio, 3)}×`, atMost(1.05, ratio)];
  });
  const plan = `One caller and one backend that answers at once; ${rounds} rounds of ${calls} calls.`;
  return `${plan}\n\n${table(["Call", "Median, µs", "Ratio", "Target"], rows)}`;
}

async function tail(gets: Get[], isQuick: boolean): Promise<string> {
  const [rounds, each] = isQuick ? [1, 10] : [3, 200];
  const samples = await interleave(gets, rounds, (get) => timeCalls(get, CALLERS, each));
  const at = (share: number) =>
    samples.map((all) => all.map((sorted) => sorted[Math.ceil(sorted.length * share) - 1]!));
  const [p50, p99] = [at(0.5), at(0.99)];
  const ratio = pairedRatio(p99[1]!, p99[0]!);
  const rows = BALANCERS.map((name, index) => [
    name,
    figure(median(p50[index]!), 1),
    figure(median(p99[index]!), 1),
    spread(p99[index]!),
    // "Beats", by more than noise could.
    ...(index === 0 ? ["", ""] : [times(ratio), atMost(0.9, ratio)]),
  ]);
  const plan = `Three backends, one ${SLOW_MS} ms slower; ${CALLERS} callers, ${rounds} rounds of ${figure(CALLERS * each)} calls.`;
  return `${plan}\n\n${table(["Balancer", "p50, ms", "p99, ms", "Spread", "Ratio", "Target"], rows)}`;
}

export const discovery: Suite = {
  title: "Discovery: what it adds to a fetch, and the p99 with a slow backend",
  names: ["overhead", "tail"],
  programs: [],
  async run({ isQuick, isChosen }) {
    await using first = await startBackend(0);
    await using second = await startBackend(0);
    await using slow = await startBackend(SLOW_MS);
    for (const balancer of BALANCERS) {
      declare(`one-${balancer}`, balancer, [first]);
      declare(`three-${balancer}`, balancer, [first, second, slow]);
    }
    const stork = await import(pathToFileURL(join(ROOT, "dist/runtime/discovery/index.js")).href);
    const through = (size: string) =>
      BALANCERS.map((name) => `stork://${size}-${name}/ping`).map((url) => () => stork.fetch(url));
    const plainUrl = `http://${LOOPBACK}:${first.port}/ping`;
    const plain = () => fetch(plainUrl);
    const parts: string[] = [];
    if (isChosen("overhead")) parts.push(await overhead(plain, through("one"), isQuick));
    if (isChosen("tail")) parts.push(await tail(through("three"), isQuick));
    return parts.join("\n\n");
  },
};
