import type { Resource } from "../manifests/resource.ts";
import { groupOf, titleOf } from "./objects.ts";
import type { Readiness } from "./readiness.ts";

/** One applied resource, and how it is doing. */
export interface Progress extends Readiness {
  resource: Resource;
}

const HINTS: [reason: RegExp, hint: string][] = [
  [
    /^(ContainerMissing|ImagePullBackOff|ErrImagePull|InvalidImageName)$/,
    "Check that the cluster can reach the image's registry and, if that is private, has a pull secret for it.",
  ],
  [
    /^(ExitCode\d+|CrashLoopBackOff)$/,
    "The function stopped as it started. Try it with `func run`, and check its settings.",
  ],
  [
    /^CreateContainerConfigError$/,
    "Check that every Secret and ConfigMap that func.yaml names is in the namespace.",
  ],
  [/^Unschedulable$/, "Ask for less CPU or memory in func.yaml, or add capacity to the cluster."],
  [/^BrokerDoesNotExist$/, "Create the Broker with --create-missing, or name an existing one in func.yaml."],
  [/^Deleted$/, "Deploy again to create it."],
];

export function explain({ resource, source, reason, message }: Progress): string {
  const origin = source.kind === resource.kind ? undefined : titleOf(source);
  return [origin, reason, message?.trim()].filter(Boolean).join(": ") || "its controller gives no reason";
}

export function hintFor({ source, reason = "" }: Progress): string {
  const known = HINTS.find(([pattern]) => pattern.test(reason));
  if (known) return known[1];
  const { name, namespace } = source.metadata;
  const type = [source.kind.toLowerCase(), groupOf(source.apiVersion)].filter(Boolean).join(".");
  return `For details: \`kubectl describe ${type} ${name} -n ${namespace}\`.`;
}
