import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";
import { FUNC } from "../harness/build.ts";
import { withAllCores } from "../harness/machine.ts";
import { atMost, figure, spread, table, times } from "../harness/report.ts";
import { runToEnd, scratchFolder } from "../harness/resources.ts";
import { interleave, median, pairedRatio } from "../harness/rounds.ts";
import type { Options, Suite } from "../harness/suite.ts";

const LATENCY_MS = 20;
const SIZES = [10, 100];
const TARGET_SIZE = 100;
const NAMESPACE = "bench";
// With a digest nothing is built, and no registry is asked.
const IMAGE = `registry.test/bench@sha256:${"a".repeat(64)}`;
const EVENTING = "eventing.knative.dev/v1";
const CASES = ["first", "unchanged"] as const;

/** A project that stands for one Service and `size - 1` Triggers. */
function projectOf(size: number): string {
  const dir = scratchFolder();
  const subscriptions = Array.from({ length: size - 1 }, (_, index) => ({
    filters: { type: `type-${index}` },
  }));
  writeFileSync(
    join(dir, "func.yaml"),
    stringify({ name: "bench", namespace: NAMESPACE, deploy: { subscriptions } }),
  );
  return dir;
}

async function rowsFor(size: number, rounds: number): Promise<string[][]> {
  // Loaded here, so that the other suites need none of the server's packages.
  const { startCluster } = await import("../../support/kube/index.ts");
  const cluster = await startCluster({ latencyMs: LATENCY_MS });
  try {
    const env = { HOME: scratchFolder(), ...cluster.env };
    const func = (command: string) => [FUNC, command, "-p", project, "-i", IMAGE];
    const project = projectOf(size);
    const manifests = join(scratchFolder(), "manifests.yaml");
    writeFileSync(manifests, execFileSync(process.execPath, func("manifests"), { env }));
    const tools = [
      { label: "kubectl", run: () => runToEnd("kubectl", ["apply", "--server-side", "-f", manifests], env) },
      { label: "**funqy**", run: () => runToEnd(process.execPath, func("deploy"), env) },
    ];

    async function timed({ label, run }: (typeof tools)[number]) {
      await cluster.settled();
      cluster.requests.length = 0;
      const start = performance.now();
      await run();
      const ms = performance.now() - start;
      const made =
        cluster.list(EVENTING, "Trigger").length + cluster.list("serving.knative.dev/v1", "Service").length;
      if (made !== size) throw new Error(`${label} left ${made} resources, not ${size}.`);
      return { ms, requests: cluster.requests.length };
    }

    async function inAnEmptyNamespace(tool: (typeof tools)[number]) {
      cluster.create({ apiVersion: "v1", kind: "Namespace", metadata: { name: NAMESPACE } });
      cluster.create({
        apiVersion: EVENTING,
        kind: "Broker",
        metadata: { name: "default", namespace: NAMESPACE },
      });
      const sample = { first: await timed(tool), unchanged: await timed(tool) };
      cluster.remove("v1", "Namespace", undefined, NAMESPACE);
      await cluster.settled();
      cluster.compact();
      return sample;
    }

    // Fills kubectl's discovery cache, and warms the server.
    await interleave(tools, 1, inAnEmptyNamespace);
    const samples = await interleave(tools, rounds, inAnEmptyNamespace);
    return CASES.flatMap((name) => {
      const column = (index: number, key: "ms" | "requests") => samples[index]!.map((one) => one[name][key]);
      return tools.map(({ label }, index) => {
        const ms = column(index, "ms");
        const ratio = pairedRatio(ms, column(0, "ms"));
        const verdict = index && size === TARGET_SIZE ? atMost(1, ratio) : "";
        return [
          figure(size),
          name,
          label,
          figure(median(ms)),
          spread(ms),
          figure(median(column(index, "requests"))),
          times(ratio),
          verdict,
        ];
      });
    });
  } finally {
    await cluster.close();
  }
}

async function run({ isQuick, isChosen }: Options): Promise<string> {
  const rounds = isQuick ? 1 : 7;
  const rows: string[][] = [];
  for (const size of SIZES) if (isChosen(`deploy-${size}`)) rows.push(...(await rowsFor(size, rounds)));
  return [
    `On the test API server, with ${LATENCY_MS} ms added to each request. Medians of ${rounds} runs.`,
    "`func deploy` also checks, prunes and waits until all is Ready; kubectl only applies.\n",
    table(["Resources", "Deploy", "Tool", "ms", "Spread", "Requests", "To kubectl", "Target"], rows),
  ].join("\n");
}

export const deploy: Suite = {
  title: "Deploy: func deploy beside kubectl apply --server-side",
  names: SIZES.map((size) => `deploy-${size}`),
  programs: ["kubectl"],
  run: (options) => withAllCores(() => run(options)),
};
