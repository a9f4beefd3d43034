import { deepStrictEqual } from "node:assert";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { build, stop } from "esbuild";
import { FUNC, PEERS, ROOT } from "../harness/build.ts";
import { SERVER_CORE } from "../harness/machine.ts";
import { atMost, figure, spread, table, times } from "../harness/report.ts";
import { runToEnd, scratchFolder } from "../harness/resources.ts";
import { interleave, median, pairedRatio } from "../harness/rounds.ts";
import type { Suite } from "../harness/suite.ts";

const TARGET = 1.3;
const LABELS = ["bare handler, bundled zod check", "funqy"];
const INVOKE_ONCE = join(ROOT, "test/bench/harness/invoke-once.cjs");

const EVENT = JSON.stringify({
  version: "2.0",
  rawPath: "/",
  rawQueryString: "",
  requestContext: { http: { method: "POST" } },
  headers: {
    "content-type": "application/json",
    "ce-specversion": "1.0",
    "ce-id": "1",
    "ce-source": "bench",
    "ce-type": "uppercase",
    "ce-subject": "Uppercase",
  },
  body: '{"input":"hello"}',
});

/** The baseline comes first. */
async function packages(): Promise<string[]> {
  const [bare, funqy] = [scratchFolder(), scratchFolder()];
  const entryPoints = [join(PEERS, "bare-lambda.mjs")];
  // The project's own zod, so that both sides load the same version.
  const alias = { zod: join(ROOT, "node_modules/zod/index.js") };
  await build({
    entryPoints,
    alias,
    outfile: join(bare, "index.mjs"),
    bundle: true,
    format: "esm",
    minify: true,
  });
  await stop();
  const project = join(ROOT, "examples/uppercase");
  await runToEnd(process.execPath, [FUNC, "build", "--path", project, "--target", "lambda", "--out", funqy]);
  return [bare, funqy];
}

async function coldStart(folder: string): Promise<{ loadMs: number; processMs: number }> {
  const url = pathToFileURL(join(folder, "index.mjs")).href;
  const start = performance.now();
  const output = await runToEnd("taskset", [
    "--cpu-list",
    SERVER_CORE,
    process.execPath,
    INVOKE_ONCE,
    url,
    EVENT,
  ]);
  const processMs = performance.now() - start;
  const { ms, result } = JSON.parse(output);
  deepStrictEqual(
    [result.statusCode, result.headers["ce-type"], JSON.parse(result.body)],
    [200, "uppercase.output", { input: "hello", operation: "Uppercase", output: "HELLO", error: null }],
  );
  return { loadMs: ms, processMs };
}

export const lambda: Suite = {
  title: "Lambda: loading the package and answering once",
  names: ["lambda"],
  programs: [],
  async run({ isQuick }) {
    const rounds = isQuick ? 1 : 31;
    const folders = await packages();
    // An uncounted round fills the file cache.
    await interleave(folders, 1, coldStart);
    const starts = await interleave(folders, rounds, coldStart);
    const rows = LABELS.map((label, index) => [
      label,
      ...(["loadMs", "processMs"] as const).flatMap((unit) => {
        const [values, baseline] = [index, 0].map((each) => starts[each]!.map((sample) => sample[unit]));
        const ratio = pairedRatio(values!, baseline!);
        return [
          figure(median(values!), 1),
          spread(values!),
          times(ratio),
          index ? atMost(TARGET, ratio) : "",
        ];
      }),
    ]);
    const compared = ["Spread", "To bare", "Target"];
    const head = ["Handler", "Load and answer, ms", ...compared, "With Node's start, ms", ...compared];
    return `Medians of ${rounds} starts.\n\n${table(head, rows)}`;
  },
};
