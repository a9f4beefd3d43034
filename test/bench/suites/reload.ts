import { mkdirSync, readdirSync, renameSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { childrenOf } from "../../support/processes.ts";
import { FUNC, ROOT } from "../harness/build.ts";
import { memoryMiB, withAllCores } from "../harness/machine.ts";
import { atMost, figure, spread, table, times } from "../harness/report.ts";
import { type Child, scratchFolder, startChild } from "../harness/resources.ts";
import { interleave, median, pairedRatio } from "../harness/rounds.ts";
import { startServer } from "../harness/server.ts";
import type { Options, Suite } from "../harness/suite.ts";
import { uppercaseServers } from "./uppercase-servers.ts";

/** Quicker than a person saves twice, and enough for the spare process to be ready. */
const BETWEEN_SAVES_MS = 600;
const LIMIT_MS = 30_000;
const GROWTH_MIB = 25;

/** Each file puts a mark in the answer. */
const FILES = {
  "src/index.ts": (mark: string) => `import { readFileSync } from "node:fs";
import { Funq } from "funqy";
import * as z from "zod";
const config = readFileSync(".env", "utf8").slice("MARK=".length);
export const marks = Funq({ input: z.object({ name: z.string() }) }, () => ["${mark}", process.env.MARK, config]);`,
  "func.yaml": (mark: string) => `name: bench\nrun:\n  envs:\n    - { name: MARK, value: ${mark} }\n`,
  ".env": (mark: string) => `MARK=${mark}`,
};
type File = keyof typeof FILES;

class Run implements AsyncDisposable {
  readonly dir = scratchFolder();
  readonly child: Child;
  #saves = 0;

  constructor() {
    for (const folder of ["src", "node_modules"]) mkdirSync(join(this.dir, folder));
    symlinkSync(join(ROOT, "node_modules/zod"), join(this.dir, "node_modules/zod"));
    for (const [file, text] of Object.entries(FILES)) writeFileSync(join(this.dir, file), text("first"));
    const args = [FUNC, "run", this.dir, "--address", "127.0.0.1:0"];
    this.child = startChild(process.execPath, args, { XDG_STATE_HOME: scratchFolder() });
  }

  #url: string | undefined;

  /** Any answer but a good one throws, so a call that a reload refuses fails the run. */
  async answers(mark: string): Promise<void> {
    for (const deadline = performance.now() + LIMIT_MS; performance.now() < deadline; await sleep(1)) {
      this.#url ??= /^http:\S+$/m.exec(this.child.output())?.[0];
      if (!this.#url) continue;
      const headers = { "content-type": "application/json" };
      const answer = await fetch(this.#url, { method: "POST", headers, body: '{"name":"Ann"}' });
      const text = await answer.text();
      if (!answer.ok) throw new Error(`func run answered ${answer.status}: ${text}`);
      if (text.includes(`"${mark}"`)) return;
    }
    throw new Error(`func run never answered with ${mark}.\n${this.child.output()}`);
  }

  /** Gives the time from the save to the first answer that shows it. */
  async save(file: File): Promise<number> {
    const mark = `save${++this.#saves}`;
    const draft = join(this.dir, `${file}.tmp`);
    writeFileSync(draft, FILES[file](mark));
    const began = performance.now();
    renameSync(draft, join(this.dir, file));
    await this.answers(mark);
    return performance.now() - began;
  }

  async holdings(): Promise<{ mib: number; processes: number; folders: number; descriptors: number }> {
    await sleep(2 * BETWEEN_SAVES_MS);
    const pid = this.child.process.pid!;
    return {
      mib: memoryMiB(pid, "VmRSS"),
      processes: childrenOf(pid).length,
      folders: readdirSync(join(this.dir, ".func")).length - 1,
      descriptors: readdirSync(`/proc/${pid}/fd`).length,
    };
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.child.process.kill("SIGTERM");
    await this.child.ended;
  }
}

async function speed(run: Run, { isQuick }: Options): Promise<string> {
  const [bare] = await uppercaseServers({ isQuick, isChosen: () => false });
  const files = [undefined, ...(Object.keys(FILES) as File[])];
  const measure = async (file: File | undefined): Promise<number> => {
    await sleep(BETWEEN_SAVES_MS);
    if (file) return run.save(file);
    await using server = await startServer(bare!);
    return server.startMs;
  };
  const samples = await interleave(files, isQuick ? 1 : 11, measure);
  const rows = samples.map((ms, index) => {
    const ratio = pairedRatio(ms, samples[0]!);
    const label = index ? `Saving \`${files[index]}\`` : "Start of bare `node:http`";
    return [label, figure(median(ms)), spread(ms), times(ratio), index ? atMost(3, ratio) : ""];
  });
  return table(["To the first new answer", "ms", "Spread", "Ratio", "Target"], rows);
}

async function leaks(run: Run, { isQuick }: Options): Promise<string> {
  // The first stretch lets the heap and the compiler's pools reach their working size.
  const stretches = isQuick ? [1, 2] : [50, 100, 100];
  const held = [];
  let count = 0;
  for (const stretch of stretches) {
    for (const end = count + stretch; count < end; count++) await run.save("src/index.ts");
    held.push({ count, ...(await run.holdings()) });
  }
  const [first, last] = [held[0]!, held.at(-1)!];
  const rows = held.map(({ count, mib, processes, folders, descriptors }) =>
    [count, mib, processes, folders, descriptors].map((value) => figure(value)),
  );
  const report = table(
    ["Reloads", "The CLI's RSS, MiB", "Child processes", "Scratch folders", "Open files"],
    rows,
  );
  const hasLeaked =
    last.processes > 2 ||
    last.folders > 1 ||
    last.descriptors > first.descriptors + 2 ||
    last.mib > first.mib + GROWTH_MIB;
  if (hasLeaked) throw new Error(`Reloading leaks.\n${report}`);
  return report;
}

const PARTS = { save: speed, leaks };

export const reload: Suite = {
  title: "Reloading in `func run`",
  names: Object.keys(PARTS),
  programs: [],
  run: (options) =>
    withAllCores(async () => {
      await using run = new Run();
      await run.answers("first");
      const reports = [];
      for (const [name, part] of Object.entries(PARTS)) {
        if (options.isChosen(name)) reports.push(await part(run, options));
      }
      return reports.join("\n\n");
    }),
};
