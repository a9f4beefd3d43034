import { Agent } from "node:http";
import { join } from "node:path";
import { buildFunctions, PEERS } from "../harness/build.ts";
import { type Answer, binaryEvent, type Call, checkAnswer, send } from "../harness/call.ts";
import { memoryMiB } from "../harness/machine.ts";
import { atMost, figure, spread, table, times } from "../harness/report.ts";
import { interleave, median } from "../harness/rounds.ts";
import { type Contender, startServer } from "../harness/server.ts";
import type { Suite } from "../harness/suite.ts";

interface Body {
  data: unknown;
  call: Call;
  timedCalls: number;
}

interface Cost {
  ms: number;
  mib: number;
}

const SIZES = [
  { label: "100 KB", megabytes: 0.1, timedCalls: 40 },
  { label: "1 MB", megabytes: 1, timedCalls: 10 },
  { label: "10 MB", megabytes: 10, timedCalls: 3 },
];
// The cost of a MB over that at a tenth of the size: 1 if growth is linear, 10 if it is quadratic.
const GROWTH_TARGET = 2;

function records(megabytes: number): object[] {
  const record = (index: number) => ({ id: 1e6 + index, name: `Item ${1e6 + index}`, tags: ["a", "b"] });
  const bytesEach = JSON.stringify(record(0)).length + 1;
  return Array.from({ length: Math.floor((megabytes * 1e6) / bytesEach) }, (_, index) => record(index));
}

async function measure(contender: Contender, { data, call, timedCalls }: Body): Promise<Cost> {
  await using server = await startServer(contender);
  const agent = new Agent({ keepAlive: true });
  const idle = memoryMiB(server.pid, "VmRSS");
  const answers: Answer[] = [await send(server.port, call, agent)];
  // After one call: later peaks only show how long V8 lets garbage lie.
  const mib = memoryMiB(server.pid, "VmHWM") - idle;
  const durations: number[] = [];
  for (let count = 0; count < timedCalls; count++) {
    const began = performance.now();
    answers.push(await send(server.port, call, agent));
    durations.push(performance.now() - began);
  }
  agent.destroy();
  for (const answer of answers) checkAnswer(contender.label, answer, { ...contender.expected, data });
  return { ms: median(durations), mib };
}

/** `costs` is indexed by size, server and round. */
function costTable(costs: Cost[][][], unit: keyof Cost, heading: string): string {
  const values = (size: number, server: number) => costs[size]![server]!.map((cost) => cost[unit]);
  const perMegabyte = (size: number, server: number) => median(values(size, server)) / SIZES[size]!.megabytes;
  const rows = SIZES.map(({ label }, size) => {
    const growth = size ? perMegabyte(size, 1) / perMegabyte(size - 1, 1) : undefined;
    return [
      label,
      ...[0, 1].flatMap((server) => [
        figure(median(values(size, server)), 1),
        spread(values(size, server)),
        figure(perMegabyte(size, server), 1),
      ]),
      times(perMegabyte(size, 1) / perMegabyte(size, 0)),
      ...(growth === undefined ? ["", ""] : [times(growth), atMost(GROWTH_TARGET, growth)]),
    ];
  });
  const servers = ["bare", "funqy"].flatMap((name) => [`${name}, ${heading}`, "Spread", "Per MB"]);
  return table(["Body", ...servers, "To bare", "Per MB, to the row above", "Target"], rows);
}

export const sizes: Suite = {
  title: "Sizes: a JSON array, parsed and sent back",
  names: ["bare", "funqy"],
  programs: [],
  async run({ isQuick }) {
    const rounds = isQuick ? 1 : 3;
    const expected = { data: [], event: { type: "echo.output", source: "echo" } };
    const built = await buildFunctions(["export const echo = Funq((input: unknown) => input);"]);
    const contenders = [
      { label: "bare", nodeArgs: [join(PEERS, "bare-echo.cjs")], call: binaryEvent([]), expected },
      { label: "funqy", nodeArgs: [built], call: binaryEvent([]), expected },
    ];
    const costs: Cost[][][] = [];
    for (const { megabytes, timedCalls } of SIZES) {
      const data = records(megabytes);
      const body = { data, call: binaryEvent(data), timedCalls: isQuick ? 1 : timedCalls };
      costs.push(await interleave(contenders, rounds, (contender) => measure(contender, body)));
    }
    return [
      `One call at a time, medians of ${rounds} fresh servers. Memory is the first call's peak over idle.`,
      costTable(costs, "ms", "ms"),
      costTable(costs, "mib", "MiB"),
    ].join("\n\n");
  },
};
