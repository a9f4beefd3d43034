import { join } from "node:path";
import { figure, table } from "../../bench/harness/report.ts";
import type { Part } from "../part.ts";
import { withImage } from "../rig/image.ts";
import { seeded } from "../rig/random.ts";
import { type Outcome, type Plan, runRound } from "./round.ts";
import { startSink } from "./sink.ts";

const TYPES = ["awaited", "awaited", "unawaited", "yielded", "hesitant"];

function faultsOf({ plan, lost, early, givenUp, repeated, failures, exitCodes }: Outcome): string[] {
  const isStop = plan.signal === "TERM";
  return [
    lost > 0 && `${lost} events were lost.`,
    early > 0 && `${early} events were acknowledged before their work was done.`,
    givenUp > 0 && `${givenUp} events were never acknowledged.`,
    isStop && repeated > 0 && `${repeated} events ran twice, so a stop cut off a call.`,
    isStop && exitCodes.some((code) => code !== 0) && `The exit codes were ${exitCodes.join(", ")}.`,
    !isStop && !failures["cut off"] && "No kill met a call, so nothing was shown.",
  ].flatMap((fault) => (fault ? `${plan.name}: ${fault}` : []));
}

function describe(outcomes: Outcome[]): string {
  return table(
    [
      "Round",
      "Restarts",
      "Events",
      "Lost",
      "Answered early",
      "Ran again",
      "Cut off",
      "Reset when new",
      "Port closed",
      "503",
    ],
    outcomes.map(({ plan, sent, lost, early, repeated, failures }) => {
      const attempts = ["cut off", "reset", "port closed", "503"].map((cause) => failures[cause] ?? 0);
      return [plan.name, ...[plan.restarts, sent, lost, early, repeated, ...attempts].map((n) => figure(n))];
    }),
  );
}

export const kills: Part = async ({ isQuick, seed }) => {
  const random = seeded(seed);
  const restarts = isQuick ? 3 : 40;
  const sink = await startSink(random);
  try {
    return await withImage(
      join(import.meta.dirname, "functions.ts"),
      { K_SINK: sink.url },
      async (container) => {
        const round = (plan: Plan) => runRound(plan, container, sink, random);
        const stopped = await round({ name: "SIGTERM", signal: "TERM", restarts, types: TYPES });
        const killed = await round({ name: "SIGKILL", signal: "KILL", restarts, types: TYPES });
        const control = await round({ name: "Control", signal: "KILL", restarts: 2, types: ["careless"] });
        const report = describe([stopped, killed, control]);
        const faults = [stopped, killed].flatMap(faultsOf);
        if (control.lost === 0 || control.early === 0) faults.push("The checks missed a deliberate loss.");
        if (faults.length > 0) throw new Error([report, "", ...faults].join("\n"));
        return report;
      },
    );
  } finally {
    sink.close();
  }
};
