import type { Cluster } from "./connect.ts";
import { conditionOf, type LiveObject, refOf, valueAt } from "./objects.ts";
import type { Readiness } from "./readiness.ts";

interface ContainerState {
  reason?: string;
  message?: string;
  exitCode?: number;
}

interface ContainerStatus {
  name: string;
  state?: { waiting?: ContainerState };
  lastState?: { terminated?: ContainerState };
}

/** These do not pass by themselves, though Knative and Deployments wait ten minutes to say so. */
export const STUCK_POD =
  /^(ImagePullBackOff|CrashLoopBackOff|InvalidImageName|CreateContainer(Config)?Error)$/;
const STARTING = /^(ContainerCreating|PodInitializing)$/;
const LOG_LINES = 20;
const LONGEST_LINE = 500;
const LOG_LIMIT_MS = 5_000;

/** What keeps a pod from running, if it says. */
export function podTrouble(pod: LiveObject): Readiness | undefined {
  const scheduled = conditionOf(pod, "PodScheduled");
  // An autoscaler may yet add a node.
  if (scheduled?.status === "False")
    return { state: "pending", source: pod, reason: scheduled.reason, message: scheduled.message };
  for (const { state, lastState } of statusesOf(pod)) {
    const { reason, message } = state?.waiting ?? {};
    if (!reason || (STARTING.test(reason) && !message)) continue;
    const ended = reason === "CrashLoopBackOff" ? lastState?.terminated : undefined;
    const ending = ended && `it exited with code ${ended.exitCode} (${ended.reason}). ${ended.message ?? ""}`;
    return {
      state: STUCK_POD.test(reason) ? "failed" : "pending",
      source: pod,
      reason,
      message: ending ?? message,
    };
  }
  return undefined;
}

/** The end of the function's log, from the run that crashed if one did. Empty if it cannot be read. */
export async function lastLogLines(cluster: Cluster, pod: LiveObject): Promise<string[]> {
  const container = valueAt(pod.spec, "containers", "0", "name") as string | undefined;
  const hasCrashed = statusesOf(pod).some(
    ({ name, lastState }) => name === container && lastState?.terminated,
  );
  const signal = AbortSignal.timeout(LOG_LIMIT_MS);
  for (const previous of hasCrashed ? [true, false] : [false]) {
    const lines: string[] = [];
    try {
      for await (const line of cluster.client.logs(
        refOf(pod),
        { container, previous, tailLines: LOG_LINES },
        signal,
      ))
        lines.push(line);
    } catch {
      // The failure that is being explained matters more than this one.
    }
    if (lines.length === 0) continue;
    const hidden = cluster.secrets.hide(lines.join("\n"));
    return hidden.split("\n").map((line) => line.slice(0, LONGEST_LINE));
  }
  return [];
}

function statusesOf({ status }: LiveObject): ContainerStatus[] {
  return ["initContainerStatuses", "containerStatuses"].flatMap(
    (key) => (valueAt(status, key) ?? []) as ContainerStatus[],
  );
}
