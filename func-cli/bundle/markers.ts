import { fork } from "node:child_process";
import type { MarkerInfo } from "../../runtime/marker-info.ts";
import { CliError } from "../errors.ts";
import { localEnv } from "../project/envs.ts";
import type { Project } from "../project/index.ts";
import type { Reporter } from "../reporter.ts";
import { bundle } from "./index.ts";
import type { MarkersReport } from "./report-markers.ts";
import { withScratchFolder } from "./scratch.ts";

interface MarkersOptions {
  env: NodeJS.ProcessEnv;
  reporter: Reporter;
  timeLimitMs?: number;
}

const HINT = "deploy.broker loads it to read the markers. Move work that needs the cluster into onStart.";

/** Only `deploy.broker` needs the markers. Without it, none of the project's code runs. */
export async function readMarkers(project: Project, options: MarkersOptions): Promise<MarkerInfo[]> {
  if (!project.config.deploy.broker) return [];
  const { env, reporter, timeLimitMs = 10_000 } = options;
  const bundled = await bundle(project, { target: "markers", reporter, isLocal: true });
  // This shell's settings will not be the cluster's.
  const inherited = Object.fromEntries(Object.entries(env).filter(([name]) => !name.startsWith("FUNQY_")));
  const report = await withScratchFolder(project, bundled, (main) =>
    askChild(main, project.dir, { ...inherited, ...localEnv(project, env).values }, timeLimitMs),
  );
  if ("markers" in report) return report.markers;
  throw new CliError(`The functions could not start: ${report.refusal}`);
}

function askChild(
  main: string,
  cwd: string,
  env: NodeJS.ProcessEnv,
  timeLimitMs: number,
): Promise<MarkersReport> {
  const child = fork(main, {
    cwd,
    env,
    execArgv: ["--enable-source-maps"],
    stdio: ["ignore", "ignore", "pipe", "ipc"],
  });
  let stderr = "";
  child.stderr?.setEncoding("utf8").on("data", (text: string) => {
    stderr = (stderr + text).slice(-8192);
  });
  let timer: NodeJS.Timeout;
  return new Promise<MarkersReport>((resolve, reject) => {
    const fail = (what: string): void => reject(new CliError(`The entry module ${what}`, { hint: HINT }));
    timer = setTimeout(fail, timeLimitMs, `did not finish loading in ${timeLimitMs / 1000} s.`);
    child.on("message", (message: { funqy?: MarkersReport }) => message?.funqy && resolve(message.funqy));
    child.once("error", reject).once("close", () => fail(`failed to load.\n${crashSummary(stderr)}`.trim()));
  }).finally(() => {
    clearTimeout(timer);
    child.kill("SIGKILL");
    child.stderr?.destroy();
  });
}

/** The error's line and the place that threw it, out of all that Node prints for a crash. */
function crashSummary(stderr: string): string {
  const lines = stderr.trimEnd().split("\n");
  const frame = lines.findIndex((line) => /^\s+at /.test(line));
  return (frame > 0 ? lines.slice(frame - 1, frame + 1) : lines.slice(-5))
    .map((line) => line.slice(0, 300))
    .join("\n");
}
