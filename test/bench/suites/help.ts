import { FUNC } from "../harness/build.ts";
import { atMost, figure, spread, table, times } from "../harness/report.ts";
import { runToEnd } from "../harness/resources.ts";
import { interleave, median, pairedRatio } from "../harness/rounds.ts";
import type { Suite } from "../harness/suite.ts";

const CONTENDERS = [
  { label: "`node -e 0`", args: ["-e", "0"] },
  { label: "`func --help`", args: [FUNC, "--help"] },
];

async function time({ args }: { args: string[] }): Promise<number> {
  const start = performance.now();
  await runToEnd(process.execPath, args);
  return performance.now() - start;
}

export const help: Suite = {
  title: "The CLI's start",
  names: ["help"],
  programs: [],
  async run({ isQuick }) {
    await interleave(CONTENDERS, 2, time);
    const samples = await interleave(CONTENDERS, isQuick ? 1 : 31, time);
    const rows = samples.map((ms, index) => {
      const ratio = pairedRatio(ms, samples[0]!);
      return [
        CONTENDERS[index]!.label,
        figure(median(ms)),
        spread(ms),
        times(ratio),
        index ? atMost(2, ratio) : "",
      ];
    });
    return table(["Command", "ms", "Spread", "Ratio", "Target"], rows);
  },
};
