import { buildFunctions } from "../harness/build.ts";
import { binaryEvent, type Call } from "../harness/call.ts";
import { describePlan, measureLoad, QUICK_PLAN } from "../harness/load.ts";
import { atLeast, figure, spread, table, times } from "../harness/report.ts";
import { median, pairedRatio } from "../harness/rounds.ts";
import type { Contender } from "../harness/server.ts";
import type { Suite } from "../harness/suite.ts";

interface Way {
  options(name: string): object;
  call(name: string): Call;
}

// "The same cost", with room for the noise between two processes.
const TARGET = 0.95;
const NAMES = Array.from({ length: 1000 }, (_, index) => `f${String(index).padStart(3, "0")}`);
// A search from either end would pass half of the others.
const CALLED = NAMES[NAMES.length / 2]!;

const WAYS: Record<string, Way> = {
  name: { options: () => ({}), call: (name) => binaryEvent({}, {}, `/${name}`) },
  type: {
    options: (name) => ({ trigger: `bench.${name}` }),
    call: (name) => binaryEvent({}, { "ce-type": `bench.${name}` }),
  },
  attributes: {
    options: (name) => ({ trigger: "bench", attributes: { subject: name } }),
    call: (name) => binaryEvent({}, { "ce-subject": name }),
  },
};

async function contender(way: string, names: string[]): Promise<Contender> {
  const { options, call } = WAYS[way]!;
  const lines = names.map(
    (name) => `export const ${name} = Funq(${JSON.stringify(options(name))}, () => ({ by: "${name}" }));`,
  );
  return {
    label: `funqy, routing among ${names.length} by ${way}`,
    nodeArgs: [await buildFunctions(lines)],
    call: call(CALLED),
    expected: { data: { by: CALLED }, event: { type: `${CALLED}.output`, source: CALLED } },
  };
}

export const routing: Suite = {
  title: "Routing: requests/s with 1 function and with 1,000",
  names: Object.keys(WAYS),
  programs: ["wrk"],
  async run({ isQuick, isChosen }) {
    const plan = isQuick ? QUICK_PLAN : { warmUpSeconds: 2, rounds: 10, seconds: 1 };
    const rows: string[][] = [];
    for (const way of Object.keys(WAYS).filter(isChosen)) {
      const loads = await measureLoad([await contender(way, [CALLED]), await contender(way, NAMES)], plan);
      const rates = loads.map((rounds) => rounds.map(({ perSecond }) => perSecond));
      const ratio = pairedRatio(rates[1]!, rates[0]!);
      const figures = rates.flatMap((values) => [figure(median(values)), spread(values)]);
      rows.push([way, ...figures, times(ratio), atLeast(TARGET, ratio)]);
    }
    const head = ["By", "1 function", "Spread", "1,000 functions", "Spread", "Ratio", "Target"];
    return `${describePlan(plan)}\n\n${table(head, rows)}`;
  },
};
