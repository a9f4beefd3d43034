import { setTimeout as sleep } from "node:timers/promises";
import { hasStatus, mayPass } from "../../cluster/failures.ts";
import type { LiveObject } from "../../cluster/objects.ts";
import { messageOf } from "../../errors.ts";
import type { Reporter } from "../../reporter.ts";
import { type Deployed, deployerOfLive } from "../deployed.ts";
import { findPods } from "../pods.ts";
import { stateText, workloadState } from "../state.ts";
import { type LogLine, PodLog } from "./pod-log.ts";

interface LogOptions {
  sinceSeconds: number | undefined;
  reporter: Reporter;
  signal: AbortSignal;
  /** Reading waits for this, so a slow reader does not fill the memory. */
  show(line: LogLine): Promise<void> | void;
  /** How often to look for new pods and resume streams. */
  pollMs?: number;
}

interface Followed {
  log: PodLog;
  isOpen: boolean;
  /** Why the last read failed, which is said once. */
  trouble?: string;
}

/** A connection that died silently looks like a quiet function, so streams are renewed. */
const STREAM_LIFE_MS = 120_000;

/** Shows what every pod has logged so far, in order of time. */
export async function showLogs(deployed: Deployed, options: LogOptions): Promise<void> {
  const { sinceSeconds, reporter, signal, show } = options;
  const pods = await findPods(deployed, signal);
  const lines: LogLine[] = [];
  const read = async (pod: LiveObject): Promise<void> => {
    try {
      for await (const line of new PodLog(deployed).read(pod, { follow: false, sinceSeconds, signal }))
        lines.push(line);
    } catch (error) {
      if (!hasNoLog(error)) throw error;
      reporter.warn(messageOf(error));
    }
  };
  await Promise.all(pods.map(read));
  const timeOf = ({ time }: LogLine): number => (time ? Date.parse(time) : 0);
  if (pods.length > 1) lines.sort((a, b) => timeOf(a) - timeOf(b));
  for (const line of lines) if (!signal.aborted) await show(line);
  if (pods.length === 0)
    reporter.step(`${whyNoPods(deployed)} A pod's log goes with it; func logs -f waits for the next.`);
  else if (lines.length === 0)
    reporter.step(
      sinceSeconds ? "Nothing was logged in that time; --since all shows all." : "Nothing was logged.",
    );
}

/** Shows lines as they come, from the pods of now and of later, until `signal` aborts. */
export async function followLogs(deployed: Deployed, options: LogOptions): Promise<void> {
  const { reporter, show, pollMs = 1_000 } = options;
  const failed = new AbortController();
  const signal = AbortSignal.any([options.signal, failed.signal]);
  const started = performance.now();
  let followed = new Map<string, Followed>();
  let lastNews: string | undefined;

  const follow = async (pod: LiveObject, state: Followed): Promise<void> => {
    const elapsed = Math.round((performance.now() - started) / 1000);
    const sinceSeconds = options.sinceSeconds && options.sinceSeconds + elapsed;
    const renewal = new AbortController();
    const timer = setTimeout(() => renewal.abort(), STREAM_LIFE_MS);
    const reading = { follow: true, sinceSeconds, signal: AbortSignal.any([signal, renewal.signal]) };
    state.isOpen = true;
    try {
      for await (const line of state.log.read(pod, reading)) await show(line);
    } catch (error) {
      if (reading.signal.aborted) return;
      if (!hasNoLog(error) && !mayPass(error)) return failed.abort(error);
      const trouble = messageOf(error);
      if (trouble !== state.trouble) reporter[hasStatus(error, 400, 500) ? "step" : "detail"](trouble);
      state.trouble = trouble;
    } finally {
      clearTimeout(timer);
      state.isOpen = false;
    }
  };

  while (!signal.aborted) {
    let news: string | undefined;
    try {
      const pods = await findPods(deployed, signal);
      const known = followed;
      followed = new Map();
      for (const pod of pods) {
        const state = known.get(pod.metadata.name) ?? { log: new PodLog(deployed), isOpen: false };
        followed.set(pod.metadata.name, state);
        if (!state.isOpen) void follow(pod, state);
      }
      if (pods.length === 0) news = `${whyNoPods(deployed)} Waiting for a pod.`;
    } catch (error) {
      if (signal.aborted) break;
      if (mayPass(error)) news = `${error.message} Trying again.`;
      else failed.abort(error);
    }
    if (news && news !== lastNews) reporter.step(news);
    lastNews = news;
    await sleep(pollMs, undefined, { signal }).catch(() => undefined);
  }
  failed.signal.throwIfAborted();
}

/** The container has not started, or the pod has just gone. */
function hasNoLog(error: unknown): boolean {
  return hasStatus(error, 400, 404);
}

function whyNoPods({ name, workload }: Deployed): string {
  const state = workloadState(workload, [], []);
  if (state.state !== "ready") return `${name} has no pods (${stateText(state)}).`;
  return `${name} is scaled to zero${deployerOfLive(workload) === "knative" ? " until its next request" : ""}.`;
}
