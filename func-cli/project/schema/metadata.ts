import * as z from "zod";
import { parseEnvValue } from "../env-value.ts";
import { checkedText, objectName, uniqueList } from "./values.ts";

export const VISIBILITY_LABEL = "networking.knative.dev/visibility";
export const DEPLOYER_ANNOTATION = "function.knative.dev/deployer";

/** They tell a function's resources from everyone else's. */
export const OWN_LABELS = [
  "app.kubernetes.io/managed-by",
  "boson.dev/function",
  "function.knative.dev/name",
  "function.knative.dev/runtime",
];

export const LABEL_VALUE_RULE =
  'at most 63 letters, digits, "-", "_" and ".", with a letter or digit at each end';

export function isLabelValue(value: string): boolean {
  return value.length <= 63 && /^([A-Za-z0-9]([-.\w]*[A-Za-z0-9])?)?$/.test(value);
}

function keyProblem(key: string): string | undefined {
  const [name = "", prefix, ...more] = key.split("/").reverse();
  const hasGoodPrefix = prefix === undefined || objectName.safeParse(prefix).success;
  if (name && isLabelValue(name) && hasGoodPrefix && more.length === 0) return undefined;
  return `is not a valid key: use an optional prefix such as example.com/, then ${LABEL_VALUE_RULE}`;
}

export const labelKey = checkedText((key) =>
  key.startsWith("serving.knative.dev/") ? "is a label that Knative sets itself" : keyProblem(key),
);

export const labelValue = checkedText((value) =>
  isLabelValue(value) ? undefined : `must be ${LABEL_VALUE_RULE}`,
);

export const annotationKey = checkedText((key) =>
  /^serving\.knative\.dev\/(creator|lastModifier)$/.test(key)
    ? "is an annotation that Knative sets itself"
    : keyProblem(key.toLowerCase()),
);

const label = z.object({
  key: labelKey.refine((key) => !OWN_LABELS.includes(key), "is a label that funqy sets itself"),
  value: checkedText((value) =>
    isLabelValue(value) || parseEnvValue(value)?.from === "env"
      ? undefined
      : `must be {{ env:NAME }}, or ${LABEL_VALUE_RULE}`,
  ).optional(),
});

export const labels = uniqueList(label, "key", (entry) => entry.key);

export const annotations = z.record(
  annotationKey.refine((key) => key !== DEPLOYER_ANNOTATION, "is an annotation that funqy sets itself"),
  z.string(),
);
