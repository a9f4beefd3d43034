import { isMap } from "../../runtime/is-map.ts";
import { groupOf, type LiveObject, titleOf, valueAt } from "../cluster/objects.ts";
import { CliError } from "../errors.ts";
import type { Resource } from "../manifests/resource.ts";

/** The fields of a spec that the cluster refuses to change, where a new object loses nothing. */
const REPLACED_FOR: Record<string, string[]> = {
  "eventing.knative.dev/Trigger": ["broker"],
  "messaging.knative.dev/Subscription": ["channel"],
  "servicebinding.io/ServiceBinding": ["workload.apiVersion", "workload.kind"],
  "binding.operators.coreos.com/ServiceBinding": [
    "name",
    "application",
    "services",
    "mappings",
    "bindAsFiles",
  ],
  "route.openshift.io/Route": ["host"],
};

/** Whether `live` must be deleted before `resource` can be applied. Throws where that would lose something. */
export function needsReplacing(resource: Resource, live: LiveObject): boolean {
  if (live.metadata.deletionTimestamp) return true;
  if (resource.kind === "KafkaSource") checkConsumerGroup(resource, live);
  const fields = REPLACED_FOR[`${groupOf(resource.apiVersion)}/${resource.kind}`] ?? [];
  return fields.some((field) => {
    const path = field.split(".");
    return !agrees(valueAt(resource.spec, ...path), valueAt(live.spec, ...path));
  });
}

function checkConsumerGroup(resource: Resource, live: LiveObject): void {
  const [wanted, current] = [resource, live].map(({ spec }) => valueAt(spec, "consumerGroup"));
  if (wanted === current) return;
  const { name, namespace } = live.metadata;
  throw new CliError(
    `${titleOf(live)} reads as the consumer group "${current}", which cannot be changed to "${wanted}".`,
    {
      hint:
        `To keep its place in the topics, set consumerGroup: ${current} in func.yaml. A new group may skip or ` +
        `repeat records; to start one, run \`kubectl delete kafkasource ${name} -n ${namespace}\` and deploy again.`,
    },
  );
}

/** Equal, but for the defaults that the cluster fills into maps. */
function agrees(wanted: unknown, live: unknown): boolean {
  if (Array.isArray(wanted) && Array.isArray(live))
    return wanted.length === live.length && wanted.every((item, index) => agrees(item, live[index]));
  if (isMap(wanted) && isMap(live)) return Object.keys(wanted).every((key) => agrees(wanted[key], live[key]));
  // Go's types drop empty strings.
  return (wanted ?? "") === (live ?? "");
}
