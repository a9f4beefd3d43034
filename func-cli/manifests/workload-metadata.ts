import { CliError } from "../errors.ts";
import { parseEnvValue } from "../project/env-value.ts";
import { type Environment, readVariable } from "../project/envs.ts";
import { DEPLOYER_ANNOTATION, isLabelValue, LABEL_VALUE_RULE } from "../project/schema/metadata.ts";
import { bindingAnnotations } from "./bindings.ts";
import { labelsOf, metadataOf, type Owner } from "./metadata.ts";
import type { Resource } from "./resource.ts";
import { deployerOf } from "./workload.ts";

export const AUTOSCALING = "autoscaling.knative.dev/";
export const PROGRESS_DEADLINE = "serving.knative.dev/progress-deadline";
export const ROLLOUT_DURATION = "serving.knative.dev/rollout-duration";

type Texts = Record<string, string>;

/**
 * The metadata of the workload and of what exposes it. There is always an annotation: were the last
 * one that we applied to go, Knative's `creator` would go with it, and the update be refused.
 */
export function outerMetadata(owner: Owner, name: string, local: Environment): Resource["metadata"] {
  const annotations = annotationsBut(
    owner,
    (key) => key.startsWith(AUTOSCALING) || key === PROGRESS_DEADLINE,
  );
  return {
    ...metadataOf(owner, name),
    labels: allLabels(owner, local),
    annotations: { ...annotations, [DEPLOYER_ANNOTATION]: deployerOf(owner.config) },
  };
}

export function templateMetadata(owner: Owner, local: Environment): { labels: Texts; annotations: Texts } {
  const isRaw = deployerOf(owner.config) === "raw";
  return {
    labels: allLabels(owner, local),
    annotations: {
      ...annotationsBut(owner, (key) => key === ROLLOUT_DURATION || (isRaw && key.startsWith(AUTOSCALING))),
      ...bindingAnnotations(owner),
    },
  };
}

function annotationsBut({ config }: Owner, isLeftOut: (key: string) => boolean): Texts {
  return Object.fromEntries(
    Object.entries(config.deploy.annotations ?? {}).filter(([key]) => !isLeftOut(key)),
  );
}

function allLabels(owner: Owner, local: Environment): Texts {
  const { domain, deploy } = owner.config;
  const labels = deploy.labels.map(({ key, value = "" }) => [key, labelText(key, value, local)]);
  return { ...Object.fromEntries(labels), ...(domain && { "func.domain": domain }), ...labelsOf(owner) };
}

function labelText(key: string, value: string, local: Environment): string {
  const source = parseEnvValue(value);
  if (source?.from !== "env") return value;
  const text = readVariable(local, source.variable) ?? "";
  if (isLabelValue(text)) return text;
  throw new CliError(
    `The label ${key} in func.yaml reads ${source.variable}, whose value cannot be a label's.`,
    {
      hint: `Set it to ${LABEL_VALUE_RULE}.`,
    },
  );
}
