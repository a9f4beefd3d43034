import { REQUESTS } from "../cluster/apply.ts";
import type { Cluster } from "../cluster/index.ts";
import { refOf } from "../cluster/objects.ts";
import { inParallel } from "../in-parallel.ts";
import type { Resource } from "../manifests/resource.ts";
import { printable } from "../reporter.ts";
import { differenceOf, type FieldChange } from "./difference.ts";
import type { Plan, Step } from "./plan.ts";
import { takeoverAsPatch } from "./takeover.ts";

export interface Change {
  action: "create" | "change" | "replace" | "remove";
  apiVersion: string;
  kind: string;
  name: string;
  fields?: FieldChange[];
}

const SIGNS: Record<Change["action"], string> = { create: "+", change: "~", replace: "!", remove: "-" };

/** What the plan would change. The cluster defaults and validates each resource, and stores nothing. */
export async function preview(cluster: Cluster, plan: Plan, shared: Resource[]): Promise<Change[]> {
  const steps: Step[] = [...shared.map((resource) => ({ resource })), ...plan.grants, ...plan.steps];
  for (const { resource, live } of steps) cluster.secrets.addEnvValues([resource.spec, live?.spec]);
  const changes = await inParallel(steps, REQUESTS, (step) => previewStep(cluster, step));
  const removals = [...plan.displaced, ...plan.stale].map((object) => changeOf("remove", object));
  return [...changes.flat(), ...removals];
}

async function previewStep(
  { client }: Cluster,
  { resource, live, replaces, ownership }: Step,
): Promise<Change[]> {
  if (live && replaces) {
    // The cluster cannot try this one, so its defaults would show as removals.
    const fields = differenceOf(live, resource).filter((field) => "to" in field);
    return [changeOf("replace", resource, fields)];
  }
  // The cluster would look for its role, which a dry run does not store.
  if (!live && "roleRef" in resource) return [changeOf("create", resource)];
  const result = ownership
    ? await client.patch(refOf(resource), takeoverAsPatch(resource, ownership), { dryRun: true })
    : await client.apply(resource, { dryRun: true });
  if (!live) return [changeOf("create", resource)];
  const fields = differenceOf(live, result);
  return fields.length > 0 ? [changeOf("change", resource, fields)] : [];
}

function changeOf(action: Change["action"], resource: Resource, fields?: FieldChange[]): Change {
  const { apiVersion, kind, name } = refOf(resource);
  return { action, apiVersion, kind, name, ...(fields && { fields }) };
}

export function formatChanges(changes: Change[]): string {
  const lines = changes.flatMap(({ action, apiVersion, kind, name, fields = [] }) => [
    `${SIGNS[action]} ${action} ${kind} ${name} (${apiVersion})`,
    ...fields.map((field) => `    ${formatField(field)}`),
  ]);
  return printable(lines.join("\n")) || "No changes.";
}

function formatField({ path, from, to }: FieldChange): string {
  if (from === undefined) return `+ ${path}: ${JSON.stringify(to)}`;
  if (to === undefined) return `- ${path}: ${JSON.stringify(from)}`;
  return `~ ${path}: ${JSON.stringify(from)} -> ${JSON.stringify(to)}`;
}
