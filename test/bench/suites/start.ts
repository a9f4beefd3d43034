import { memoryMiB } from "../harness/machine.ts";
import { atMost, figure, spread, table, times } from "../harness/report.ts";
import { interleave, median, pairedRatio } from "../harness/rounds.ts";
import { type Contender, startServer } from "../harness/server.ts";
import type { Suite } from "../harness/suite.ts";
import { isFunqy, SERVER_NAMES, uppercaseServers } from "./uppercase-servers.ts";

const TARGETS = { ms: 1.3, mib: 1.2 };

async function startOnce(contender: Contender): Promise<{ ms: number; mib: number }> {
  await using server = await startServer(contender);
  return { ms: server.startMs, mib: memoryMiB(server.pid, "VmRSS") };
}

export const start: Suite = {
  title: "Start: spawn to first answer, and memory then",
  names: SERVER_NAMES,
  programs: [],
  async run(options) {
    const rounds = options.isQuick ? 1 : 24;
    const contenders = await uppercaseServers(options);
    // An uncounted round fills the file cache.
    if (!options.isQuick) await interleave(contenders, 1, startOnce);
    const starts = await interleave(contenders, rounds, startOnce);
    const rows = contenders.map((contender, index) => [
      contender.label,
      ...(["ms", "mib"] as const).flatMap((unit) => {
        const values = starts[index]!.map((sample) => sample[unit]);
        const ratio = pairedRatio(
          values,
          starts[0]!.map((sample) => sample[unit]),
        );
        const verdict = isFunqy(contender) ? atMost(TARGETS[unit], ratio) : "";
        return [figure(median(values), 1), spread(values), times(ratio), verdict];
      }),
    ]);
    const compared = ["Spread", "To bare", "Target"];
    const head = ["Server", "Start, ms", ...compared, "RSS, MiB", ...compared];
    return `Medians of ${rounds} starts.\n\n${table(head, rows)}`;
  },
};
