import { CliError } from "../errors.ts";
import type { Resource } from "../manifests/resource.ts";
import type { Reporter } from "../reporter.ts";
import type { Applied } from "./apply.ts";
import type { Cluster } from "./connect.ts";
import { explain, hintFor, type Progress } from "./not-ready.ts";
import { isBinding, isWorkload, titleOf } from "./objects.ts";
import { lastLogLines } from "./pods.ts";
import { Rollout } from "./rollout.ts";

/** Controllers pass through Ready=False on their way, so a failure counts only once it has lasted. */
const SERVICE_GRACE_MS = 2_000;
const DEPENDENT_GRACE_MS = 5_000;
/** After a change of deployer, the Route gets the core Service's name only at its next try. */
const NOT_OWNED_GRACE_MS = 30_000;
/** A Kafka source fails to place its consumers until their pods have started. */
const KAFKA_SCHEDULING = /^(Schedule|ConsumerBinding|BindInProgress)$/;
const CLOCK_TICK_MS = 100;
const MOST_PROBLEMS_SHOWN = 5;

interface WaitOptions {
  timeoutSeconds: number;
  reporter: Reporter;
  /** It is enough that the workload runs: it cannot have its address yet. */
  unrouted?: boolean;
}

/** Waits until the workload and everything applied with it are Ready at their current generation. */
export async function waitUntilReady(
  cluster: Cluster,
  applied: Applied[],
  { timeoutSeconds, reporter, unrouted = false }: WaitOptions,
): Promise<{ url: string }> {
  const workload = applied.find(({ resource }) => isWorkload(resource))?.resource;
  if (!workload) throw new Error("There is no workload among the applied resources.");
  reporter.step(`Waiting for ${titleOf(workload)} to be ready`);

  const rollout = new Rollout(workload, applied, unrouted);
  const deadline = performance.now() + timeoutSeconds * 1000;
  const narrate = narrator(cluster, reporter);
  const lastingFailures = failureTimer();
  const stop = new AbortController();
  let clock: NodeJS.Timeout | undefined;
  try {
    return await new Promise((resolve, reject) => {
      const judge = (): void => {
        if (stop.signal.aborted) return;
        const all = rollout.progress();
        narrate(all);
        const unready = all.filter(({ state }) => state !== "ready");
        const url = unrouted ? "" : rollout.url();
        const failed = rollout.outage() ? [] : lastingFailures(unready);
        if (unready.length === 0 && url !== undefined) resolve({ url });
        else if (failed.length > 0) reject(failure(cluster, failed));
        else if (performance.now() >= deadline)
          reject(timeout(cluster, unready, timeoutSeconds, rollout.outage()));
      };
      clock = setInterval(judge, CLOCK_TICK_MS);
      rollout.follow(cluster.client, stop.signal, judge).catch(reject);
    });
  } catch (error) {
    stop.abort();
    throw await withLog(error, cluster, rollout);
  } finally {
    clearInterval(clock);
    stop.abort();
  }
}

/** Adds the function's last words to a failure of its workload. */
async function withLog(error: unknown, cluster: Cluster, rollout: Rollout): Promise<unknown> {
  const [pod] = rollout.pods();
  const runs = rollout.progress().some(({ resource, state }) => isWorkload(resource) && state === "ready");
  if (!(error instanceof CliError) || !pod || runs || rollout.outage()) return error;
  const lines = await lastLogLines(cluster, pod);
  if (lines.length === 0) return error;
  const log = [`The log of ${titleOf(pod)} ends:`, ...lines].join("\n  ");
  return new CliError(`${error.message}\n${log}`, { hint: error.hint });
}

/** Returns a function that, called as time passes, gives the failures to report once one has lasted. */
function failureTimer(): (unready: Progress[]) => Progress[] {
  let failingSince = new Map<Resource, number>();
  return (unready: Progress[]): Progress[] => {
    const now = performance.now();
    const failed = worthReporting(unready).filter(
      ({ resource, state, reason = "" }) =>
        state === "failed" && !(resource.kind === "KafkaSource" && KAFKA_SCHEDULING.test(reason)),
    );
    failingSince = new Map(failed.map(({ resource }) => [resource, failingSince.get(resource) ?? now]));
    // A binding that is still to be injected makes a new revision, which may start where this one did not.
    const awaitsBinding = unready.some(({ resource }) => isBinding(resource));
    const graceOf = ({ resource, reason }: Progress): number => {
      if (reason === "NotOwned") return NOT_OWNED_GRACE_MS;
      return isWorkload(resource) && !awaitsBinding ? SERVICE_GRACE_MS : DEPENDENT_GRACE_MS;
    };
    const hasLasted = (failure: Progress): boolean =>
      now - (failingSince.get(failure.resource) ?? now) >= graceOf(failure);
    return failed.some(hasLasted) ? failed : [];
  };
}

/** What sends to the Service cannot be ready before it is, so until then its state is only an echo. */
function worthReporting(unready: Progress[]): Progress[] {
  if (!unready.some(({ resource }) => isWorkload(resource))) return unready;
  return unready.filter(({ resource }) => isWorkload(resource) || resource.kind === "ServiceBinding");
}

function narrator(cluster: Cluster, reporter: Reporter): (all: Progress[]) => void {
  const lastSaid = new Map<Resource, string>();
  return (all: Progress[]): void => {
    for (const progress of all) {
      const news = progress.state === "ready" ? "ready" : explain(progress);
      if (lastSaid.get(progress.resource) === news) continue;
      lastSaid.set(progress.resource, news);
      reporter.detail(`${titleOf(progress.resource)}: ${cluster.secrets.hide(news)}`);
    }
  };
}

function failure(cluster: Cluster, failed: Progress[]): CliError {
  return new CliError(listProblems(cluster, failed), { hint: hintsFor(failed) });
}

function timeout(
  cluster: Cluster,
  unready: Progress[],
  seconds: number,
  outage: CliError | undefined,
): CliError {
  const lead = `Timed out after ${seconds} s.`;
  if (outage) return new CliError(`${lead} ${outage.message}`, { hint: outage.hint, cause: outage });
  const problems = worthReporting(unready);
  return new CliError(`${lead} ${listProblems(cluster, problems)}`, {
    hint: `${hintsFor(problems)} The cluster keeps trying; --timeout SECONDS waits longer.`,
  });
}

function listProblems(cluster: Cluster, problems: Progress[]): string {
  const lines = problems
    .slice(0, MOST_PROBLEMS_SHOWN)
    .map((problem) => `${titleOf(problem.resource)} is not ready: ${cluster.secrets.hide(explain(problem))}`);
  const unshown = problems.length - lines.length;
  return [...lines, ...(unshown > 0 ? [`${unshown} more are not ready.`] : [])].join("\n");
}

function hintsFor(problems: Progress[]): string {
  return [...new Set(problems.map(hintFor))].slice(0, 2).join(" ");
}
