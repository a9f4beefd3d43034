import type { MarkerInfo } from "../../runtime/marker-info.ts";
import { parseEnvValue } from "../project/env-value.ts";
import { type Environment, readVariable } from "../project/envs.ts";
import type { FuncConfig } from "../project/index.ts";
import { currentSpelling } from "./admission/annotation-rules.ts";
import { featureFlags } from "./admission/feature-flags.ts";
import { podOf, REVISION_FIELDS, renderWorkload } from "./patched.ts";
import { deployerOf } from "./workload.ts";
import { AUTOSCALING } from "./workload-metadata.ts";

const BUILT_IN_PROBES = /^\/(q\/health(\/(live|ready|started))?|health\/(liveness|readiness))(\?|$)/;

export function* workloadWarnings(
  config: FuncConfig,
  markers: readonly MarkerInfo[],
  local: Environment,
): Generator<string> {
  const { healthEndpoints = {}, labels, visibility, hosts } = config.deploy;
  for (const [probe, path] of Object.entries(healthEndpoints)) {
    if (!path || BUILT_IN_PROBES.test(path) || markers.some(({ name }) => path === `/${name}`)) continue;
    yield `deploy.healthEndpoints.${probe} is ${path}, where funqy has no probe. A function of that name, a middleware or an upstream-style check's \`path\` must answer GET there, or the pod is never healthy. Remove the key to use the built-in probe.`;
  }
  for (const { key, value = "" } of labels) {
    const source = parseEnvValue(value);
    if (source?.from === "env" && readVariable(local, source.variable) === undefined) {
      yield `The label ${key} is empty, because ${source.variable} is not set.`;
    }
  }
  if (visibility === "cluster-local" && hosts.length > 0) {
    yield "deploy.visibility is cluster-local, but deploy.hosts still opens the function to the outside.";
  }
  yield* deployerOf(config) === "raw" ? rawWarnings(config) : flagWarnings(config, local);
}

function* flagWarnings(config: FuncConfig, local: Environment): Generator<string> {
  const { patched } = renderWorkload({ config }, "", local);
  const annotations = Object.entries(Object(patched.spec).template.metadata.annotations ?? {});
  if (
    annotations.some(
      ([key, text]) => currentSpelling(key) === `${AUTOSCALING}initial-scale` && Number(text) === 0,
    )
  ) {
    yield "Knative refuses an initial-scale of 0 unless its config-autoscaler ConfigMap enables allow-zero-initial-scale.";
  }
  const flags = featureFlags(patched);
  if (flags.length === 0) return;
  yield `Knative refuses this function unless its config-features ConfigMap enables: ${flags.join(", ")}.`;
}

function* rawWarnings({ domain, deploy }: FuncConfig): Generator<string> {
  const { min, ...scale } = deploy.options?.scale ?? {};
  const patched = podOf(deploy.patch);
  const unused = [
    ...(domain ? ["domain"] : []),
    ...(min === 0 ? ["deploy.options.scale.min: 0"] : []),
    ...Object.keys(scale).map((key) => `deploy.options.scale.${key}`),
    ...(deploy.options?.resources?.limits?.concurrency
      ? ["deploy.options.resources.limits.concurrency"]
      : []),
    ...Object.keys(deploy.annotations ?? {}).filter((key) =>
      /^(autoscaling|serving)\.knative\.dev\//.test(key),
    ),
    ...REVISION_FIELDS.filter((field) => field in patched).map((field) => `${field} in deploy.patch`),
  ];
  if (unused.length > 0) yield `These settings mean nothing to the raw deployer: ${unused.join(", ")}.`;
  if (deploy.visibility === "public" && deploy.hosts.length === 0) {
    yield "The raw deployer makes a function public only at deploy.hosts, and there are none.";
  }
}
