import type { LiveObject } from "../cluster/objects.ts";
import { NAME_LABEL } from "../cluster/owned.ts";
import { containerOf, type Deployed, deployerOfLive, SERVICE_LABEL } from "./deployed.ts";

interface ContainerStatus {
  name: string;
  restartCount?: number;
  state?: { waiting?: { reason?: string; message?: string } };
}

export async function findPods(
  { cluster, namespace, name, workload }: Deployed,
  signal?: AbortSignal,
): Promise<LiveObject[]> {
  const { selector } = workload.spec as { selector?: { matchLabels?: Record<string, string> } };
  const labels = deployerOfLive(workload) === "raw" ? selector?.matchLabels : { [SERVICE_LABEL]: name };
  const labelSelector = Object.entries(labels ?? { [NAME_LABEL]: name })
    .map((pair) => pair.join("="))
    .join(",");
  const pods = { apiVersion: "v1", kind: "Pod", namespace, labelSelector };
  return (await cluster.client.list(pods, signal)).items;
}

/** A service mesh may put its own container first, and an older revision may use another name. */
export function functionContainer(pod: LiveObject, workload: LiveObject): string | undefined {
  const names = (pod.spec as { containers: { name: string }[] }).containers.map(({ name }) => name);
  return (
    [containerOf(workload).name, "user-container"].find((name) => name && names.includes(name)) ?? names[0]
  );
}

export function containerStatusesOf(pod: LiveObject): ContainerStatus[] {
  return (pod.status as { containerStatuses?: ContainerStatus[] } | undefined)?.containerStatuses ?? [];
}
