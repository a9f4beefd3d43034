import type { MarkerInfo } from "../../runtime/marker-info.ts";
import type { Environment } from "../project/envs.ts";
import { serviceBindings } from "./bindings.ts";
import { channelSubscriptions, pingSources, sinkBindings } from "./eventing.ts";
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
  /** The Knative Service's `spec.traffic`, as it is. */
  traffic?: readonly object[];
}

/** Every resource of a function, the workload first. The same input always gives the same output. */
export function renderManifests(input: ManifestInput): { resources: Resource[]; warnings: string[] } {
  const { config, markers, env, serves } = input;
  checkReceivers(config, markers);
  const resources = [
    ...workloadResources(input, input),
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
    warnings: [...workloadWarnings(config, markers, env), ...warningsFor(input, markers)],
  };
}
