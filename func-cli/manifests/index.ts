import type { MarkerInfo } from "../../runtime/marker-info.ts";
import type { Environment } from "../project/envs.ts";
import { serviceBindings } from "./bindings.ts";
import { channelSubscriptions, pingSources, sinkBindings } from "./eventing.ts";
import { type ClusterLookups, renderGrants } from "./grants.ts";
import { kafkaSources } from "./kafka.ts";
import type { Owner } from "./metadata.ts";
import { checkReceivers } from "./receivers.ts";
import type { Resource } from "./resource.ts";
import type { Serves } from "./served.ts";
import { markerTriggers, subscriptionTriggers } from "./triggers.ts";
import { warningsFor } from "./warnings.ts";
import { workloadResources } from "./workload-resources.ts";
import { workloadWarnings } from "./workload-warnings.ts";

export { toYaml } from "./yaml.ts";

interface ManifestInput extends Owner {
  image: string;
  /** Empty unless `deploy.broker` is set. */
  markers: readonly MarkerInfo[];
  /** For `{{ env:NAME }}`. */
  env: Environment;
  serves?: Serves;
  discovery?: ClusterLookups;
  /** The Knative Service's `spec.traffic`, as it is. */
  traffic?: readonly object[];
}

/** Every resource of a function: its grants, the workload, the rest. The same input gives the same output. */
export function renderManifests(input: ManifestInput): { resources: Resource[]; warnings: string[] } {
  const { config, markers, env, serves, discovery } = input;
  checkReceivers(config, markers);
  const grants = renderGrants(input, discovery?.lookups ?? []);
  const workload = workloadResources({ ...input, config: grants.config }, input);
  Object.assign(workload[0]?.metadata.annotations ?? {}, grants.annotations);
  const resources = [
    ...grants.resources,
    ...workload,
    ...serviceBindings(input, serves),
    ...sinkBindings(input),
    ...markerTriggers(input, markers),
    ...subscriptionTriggers(input),
    ...kafkaSources(input, serves),
    ...channelSubscriptions(input),
    ...pingSources(input),
  ];
  // Through JSON, so that unset fields are absent and nothing is shared with the config.
  return {
    resources: JSON.parse(JSON.stringify(resources)),
    warnings: [
      ...workloadWarnings(config, markers, env),
      ...warningsFor(input, markers),
      ...(discovery?.warnings ?? []),
      ...grants.warnings,
    ],
  };
}
