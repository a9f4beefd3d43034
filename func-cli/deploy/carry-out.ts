import { setTimeout as sleep } from "node:timers/promises";
import { type Applied, applyResources, REQUESTS } from "../cluster/apply.ts";
import { hasStatus } from "../cluster/failures.ts";
import { type Cluster, waitUntilReady } from "../cluster/index.ts";
import { isBinding, type LiveObject, refOf, titleOf } from "../cluster/objects.ts";
import { CliError } from "../errors.ts";
import { inParallel } from "../in-parallel.ts";
import type { Resource } from "../manifests/resource.ts";
import type { Reporter } from "../reporter.ts";
import type { Plan, Step } from "./plan.ts";
import { ownershipAfterTakeover } from "./takeover.ts";

interface Options {
  timeoutSeconds: number;
  reporter: Reporter;
}

const POLL_MS = 200;
const TAKEOVER_ATTEMPTS = 5;

/** Every step can be repeated, and the next plan finds what is left, so a deploy may stop anywhere. */
export async function carryOut(cluster: Cluster, plan: Plan, options: Options): Promise<{ url: string }> {
  const { reporter } = options;
  const apply = (steps: Step[]): Promise<Applied[]> => applySteps(cluster, steps, options);
  const remove = async (object: LiveObject): Promise<void> => {
    await cluster.client.delete(refOf(object), { uid: object.metadata.uid });
    reporter.step(`Removed ${titleOf(object)}`);
  };

  // In turn, since a binding is refused until its role exists.
  for (const grant of plan.grants) await apply([grant]);
  // Alone: if the workload is refused, nothing is left pointing at it.
  const workload = await apply(plan.steps.slice(0, 1));
  if (plan.displaced.length > 0) {
    // The new workload may need its bindings to start.
    const bindings = await apply(plan.steps.filter(({ resource }) => isBinding(resource)));
    await waitUntilReady(cluster, workload, { ...options, unrouted: true });
    reporter.warn("The deployer changes, so the function's address is down for a moment.");
    await inParallel(plan.displaced, REQUESTS, remove);
    workload.push(...bindings);
  }
  const done = new Set(workload.map(({ resource }) => resource));
  const rest = await apply(plan.steps.filter(({ resource }) => !done.has(resource)));
  const ready = await waitUntilReady(cluster, [...workload, ...rest], options);
  if (plan.steps.some(({ resource }) => isBinding(resource)))
    await confirmWorkload(cluster, workload, options);
  await inParallel(plan.stale, REQUESTS, remove);
  // Until a binding is gone, its controller may still change the workload.
  const unbound = plan.stale.filter(isBinding);
  await inParallel(unbound, REQUESTS, (binding) => untilGone(cluster, binding, options));
  return ready;
}

/** News that a binding is ready can overtake news of the generation that its injection made. */
async function confirmWorkload(cluster: Cluster, [workload]: Applied[], options: Options): Promise<void> {
  const live = workload && (await cluster.client.get(refOf(workload.resource)));
  if (!live || live.metadata.generation === workload.live.metadata.generation) return;
  const reporter = { ...options.reporter, step: options.reporter.detail };
  await waitUntilReady(cluster, [{ ...workload, live }], { ...options, reporter });
}

async function applySteps(cluster: Cluster, steps: Step[], options: Options): Promise<Applied[]> {
  const applied = await inParallel(steps, REQUESTS, async ({ resource, live, replaces, ownership }) => {
    if (live && replaces) {
      options.reporter.step(`Replacing ${titleOf(live)}, which cannot be changed in place`);
      await cluster.client.delete(refOf(live), { uid: live.metadata.uid });
      await untilGone(cluster, live, options);
    } else if (live && ownership) {
      options.reporter.step(`Taking over the fields that others set in ${titleOf(live)}`);
      await takeOver(cluster, resource, live);
    }
    return applyResources(cluster, [resource], options);
  });
  return applied.flat();
}

async function takeOver(cluster: Cluster, resource: Resource, known: LiveObject): Promise<void> {
  let live: LiveObject | undefined = known;
  for (let attempt = 1; live; attempt++) {
    const managedFields = ownershipAfterTakeover(resource, live);
    if (!managedFields) return;
    try {
      const { resourceVersion } = live.metadata;
      await cluster.client.patch(refOf(live), { metadata: { resourceVersion, managedFields } });
      return;
    } catch (error) {
      if (!hasStatus(error, 409) || attempt === TAKEOVER_ATTEMPTS) throw error;
      live = await cluster.client.get(refOf(known));
    }
  }
}

/** Finalizers keep a deleted object until its controller has cleaned up. */
async function untilGone(cluster: Cluster, object: LiveObject, { timeoutSeconds }: Options): Promise<void> {
  const deadline = performance.now() + timeoutSeconds * 1000;
  while ((await cluster.client.get(refOf(object)))?.metadata.uid === object.metadata.uid) {
    if (performance.now() >= deadline) {
      throw new CliError(`Timed out after ${timeoutSeconds} s. ${titleOf(object)} is still being deleted.`, {
        hint: "A finalizer holds it. Check that its controller is running, then deploy again.",
      });
    }
    await sleep(POLL_MS);
  }
}
