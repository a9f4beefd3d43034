import { join } from "node:path";
import { figure, table } from "../../bench/harness/report.ts";
import type { Part } from "../part.ts";
import { withImage } from "../rig/image.ts";
import { seeded } from "../rig/random.ts";
import { BAD } from "./bad.ts";
import { sendLoad } from "./load.ts";
import { ALLOWED_GROWTH, fifths, growth } from "./memory.ts";
import { Payloads } from "./payloads.ts";

const CONTROL_EVENTS = 150_000;

function describeMemory(samples: number[]): string {
  const levels = fifths(samples).map((level) => figure(level));
  const change = `${figure(100 * growth(samples), 1)}% (allowed: ${100 * ALLOWED_GROWTH}%)`;
  return `${levels.join(", ")} MiB; peak ${figure(Math.max(...samples))} MiB; growth after warm-up ${change}`;
}

export const events: Part = ({ isQuick, seed }) =>
  withImage(join(import.meta.dirname, "functions.ts"), {}, async (container) => {
    const payloads = new Payloads(seeded(seed));
    const pid = await container.pid();
    const start = performance.now();
    const load = await sendLoad(container.url, pid, payloads, isQuick ? 30_000 : 1_000_000);
    const seconds = (performance.now() - start) / 1000;

    const kinds = [...load.byKind].sort(([, a], [, b]) => b - a);
    const report = [
      table(
        ["Kind", "Must be", "Events"],
        kinds.map(([kind, count]) => [kind, kind in BAD ? "refused" : "answered", figure(count)]),
      ),
      `\n${figure(load.events)} events in ${figure(load.requests)} requests, ${figure(load.bytes / 2 ** 20)} MiB, ${figure(seconds)} s`,
      `Kinds with a wrong answer: ${load.faults.size}`,
      `Resident memory by fifths: ${describeMemory(load.samples)}`,
    ];
    const faults = [...load.faults].map(([kind, fault]) => `A wrong answer to "${kind}": ${fault}`);
    if (isQuick) report.push("A quick run ends within warm-up, so its memory is not judged.");
    else {
      if (!(growth(load.samples) <= ALLOWED_GROWTH)) faults.push("Memory is not flat.");
      await fetch(`${container.url}/leak`);
      const { samples } = await sendLoad(container.url, pid, payloads, CONTROL_EVENTS);
      report.push(`Control, with a leak: ${describeMemory(samples)}`);
      if (growth(samples) <= ALLOWED_GROWTH) faults.push("The memory check missed a deliberate leak.");
    }
    const logged = /^.*"level":"error".*$/im.exec(container.logs());
    if (logged) faults.push(`The function logged an error: ${logged[0]}`);
    const exitCode = await container.stop();
    if (exitCode !== 0) faults.push(`The function ended with code ${exitCode}.`);
    if (faults.length > 0) throw new Error([...report, "", ...faults].join("\n"));
    return report.join("\n");
  });
