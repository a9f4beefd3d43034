import { describePlan, measureLoad, QUICK_PLAN } from "../harness/load.ts";
import { atLeast, figure, spread, table, times } from "../harness/report.ts";
import { median, pairedRatio } from "../harness/rounds.ts";
import type { Suite } from "../harness/suite.ts";
import { isFunqy, SERVER_NAMES, uppercaseServers } from "./uppercase-servers.ts";

const TARGET = 0.85;

export const calls: Suite = {
  title: "Calls: uppercase, binary event in and out",
  names: SERVER_NAMES,
  programs: ["wrk"],
  async run(options) {
    const plan = options.isQuick ? QUICK_PLAN : { warmUpSeconds: 2, rounds: 18, seconds: 1 };
    const contenders = await uppercaseServers(options);
    const loads = await measureLoad(contenders, plan);
    const rates = loads.map((rounds) => rounds.map(({ perSecond }) => perSecond));
    const rows = contenders.map((contender, index) => {
      const rate = median(rates[index]!);
      const ratio = pairedRatio(rates[index]!, rates[0]!);
      return [
        contender.label,
        figure(rate),
        spread(rates[index]!),
        figure(median(loads[index]!.map(({ p99Ms }) => p99Ms)), 1),
        times(ratio),
        isFunqy(contender) ? atLeast(TARGET, ratio) : "",
      ];
    });
    const head = ["Server", "Requests/s", "Spread", "p99, ms", "To bare", "Target"];
    return `${describePlan(plan)}\n\n${table(head, rows)}`;
  },
};
