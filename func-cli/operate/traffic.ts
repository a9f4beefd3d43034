import type { LiveObject } from "../cluster/objects.ts";

/** An entry of a Knative Service's spec.traffic or status.traffic. */
export interface TrafficTarget {
  revisionName?: string;
  latestRevision?: boolean;
  percent?: number;
  tag?: string;
  /** In the status only. */
  url?: string;
}

const ALL_TO_LATEST: TrafficTarget = { latestRevision: true, percent: 100 };

/** What the Service asks for. */
export function wantedTraffic(live: LiveObject | undefined): TrafficTarget[] {
  const traffic = (live as { spec?: { traffic?: TrafficTarget[] } } | undefined)?.spec?.traffic;
  return traffic?.length ? traffic : [ALL_TO_LATEST];
}

/** What the cluster routes now. Every target names its revision. */
export function routedTraffic(live: LiveObject | undefined): TrafficTarget[] {
  return (live?.status as { traffic?: TrafficTarget[] } | undefined)?.traffic ?? [];
}

/** Each revision that gets requests, with its percentage. */
export function sharesOf(traffic: TrafficTarget[]): Map<string, number> {
  const shares = new Map<string, number>();
  for (const { revisionName, percent } of traffic) {
    if (revisionName && percent) shares.set(revisionName, (shares.get(revisionName) ?? 0) + percent);
  }
  return shares;
}

/** Whether some requests are held on a named revision, as after a canary or a rollback. */
export function isPinned(live: LiveObject | undefined): boolean {
  return wantedTraffic(live).some(({ revisionName, percent }) => revisionName && percent);
}

/**
 * The spec.traffic that a deploy applies. With a percent, the latest revision gets that share and
 * what served before keeps the rest; without, or if nothing serves yet, the latest gets all.
 * During a canary the new revision takes the canary's place, so repeating a deploy changes nothing.
 */
export function trafficForDeploy(live: LiveObject | undefined, percent: number | undefined): TrafficTarget[] {
  const pinned = sharesOf(wantedTraffic(live));
  const stable = pinned.size > 0 ? pinned : sharesOf(routedTraffic(live));
  if (percent === undefined || stable.size === 0) return withTags([ALL_TO_LATEST], live);
  return withTags([{ latestRevision: true, percent }, ...scaled(stable, 100 - percent)], live);
}

/** Adds the Service's tags to `targets`, each still pointing where it did. */
export function withTags(targets: TrafficTarget[], live: LiveObject | undefined): TrafficTarget[] {
  const result = targets.map((target) => ({ ...target }));
  for (const { tag, revisionName } of wantedTraffic(live)) {
    if (!tag) continue;
    const same = result.find((target) => !target.tag && target.revisionName === revisionName);
    if (same) same.tag = tag;
    else result.push({ ...targetFor(revisionName, 0), tag });
  }
  return result;
}

/** Without a name, the target follows the latest ready revision. */
export function targetFor(revisionName: string | undefined, percent: number): TrafficTarget {
  return revisionName ? { revisionName, latestRevision: false, percent } : { latestRevision: true, percent };
}

/** Whole percentages in the same proportions that add up to `total`: the largest remainders round up. */
function scaled(shares: Map<string, number>, total: number): TrafficTarget[] {
  const sum = [...shares.values()].reduce((a, b) => a + b, 0);
  const parts = [...shares].map(([name, share]) => ({
    name,
    percent: Math.floor((share * total) / sum),
    remainder: (share * total) % sum,
  }));
  const missing = total - parts.reduce((given, { percent }) => given + percent, 0);
  for (const part of [...parts].sort((a, b) => b.remainder - a.remainder).slice(0, missing)) part.percent++;
  return parts.filter(({ percent }) => percent > 0).map(({ name, percent }) => targetFor(name, percent));
}
