import { join } from "node:path";
import { figure, table } from "../../bench/harness/report.ts";
import type { Part } from "../part.ts";
import { withImage } from "../rig/image.ts";
import { seeded } from "../rig/random.ts";
import { BAD } from "./bad.ts";
import { sendLoad } from "./load.ts";
import { ALLOWED_GROWTH, ALLOWED_LIVE_GROWTH_MIB, fifths, growth, heapMiB } from "./memory.ts";
import { Payloads } from "./payloads.ts";

const WARM_UP_EVENTS = 20_000;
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
    const warmUp = await sendLoad(container.url, pid, payloads, WARM_UP_EVENTS);
    const before = await heapMiB(container.url);
    const start = performance.now();
    const load = await sendLoad(container.url, pid, payloads, isQuick ? 30_000 : 1_000_000);
    const seconds = (performance.now() - start) / 1000;
    const after = await heapMiB(container.url);

    const kinds = [...load.byKind].sort(([, a], [, b]) => b - a);
    const report = [
      table(
        ["Kind", "Must be", "Events"],
        kinds.map(([kind, count]) => [kind, kind in BAD ? "refused" : "answered", figure(count)]),
      ),
      `\n${figure(load.events)} events in ${figure(load.requests)} requests, ${figure(load.bytes / 2 ** 20)} MiB, ${figure(seconds)} s`,
      `Kinds with a wrong answer: ${load.faults.size}`,
      `Resident memory by fifths: ${describeMemory(load.samples)}`,
      `Live memory: ${figure(before.live, 1)} MiB before, ${figure(after.live, 1)} MiB after; young generation ${figure(after.young)} MiB`,
    ];
    const faults = [...warmUp.faults, ...load.faults].map(
      ([kind, fault]) => `A wrong answer to "${kind}": ${fault}`,
    );
    if (!(after.live - before.live <= ALLOWED_LIVE_GROWTH_MIB)) faults.push("Live memory has grown.");
    if (isQuick) report.push("A quick run ends within warm-up, so its resident memory is not judged.");
    else {
      if (!(growth(load.samples) <= ALLOWED_GROWTH)) faults.push("Memory is not flat.");
      await fetch(`${container.url}/leak`);
      const { samples } = await sendLoad(container.url, pid, payloads, CONTROL_EVENTS);
      const { live } = await heapMiB(container.url);
      report.push(`Control, with a leak: ${describeMemory(samples)}; live ${figure(live, 1)} MiB`);
      if (growth(samples) <= ALLOWED_GROWTH || live - after.live <= ALLOWED_LIVE_GROWTH_MIB)
        faults.push("A memory check missed a deliberate leak.");
    }
    const logged = /^.*"level":"error".*$/im.exec(container.logs());
    if (logged) faults.push(`The function logged an error: ${logged[0]}`);
    const exitCode = await container.stop();
    if (exitCode !== 0) faults.push(`The function ended with code ${exitCode}.`);
    if (faults.length > 0) throw new Error([...report, "", ...faults].join("\n"));
    return report.join("\n");
  });
