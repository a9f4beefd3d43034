import type { Problem } from "../../project/problems.ts";
import { VISIBILITY_LABEL } from "../../project/schema/metadata.ts";
import type { Resource } from "../resource.ts";
import { AUTOSCALING, PROGRESS_DEADLINE, ROLLOUT_DURATION } from "../workload-metadata.ts";

interface Rule {
  expected: string;
  holds(text: string): boolean;
}

const KPA = "kpa.autoscaling.knative.dev";
const SECONDS_IN: Record<string, number> = { h: 3600, m: 60, s: 1, ms: 0.001 };

const AUTOSCALING_RULES = new Map<string, Rule>([
  ["min-scale", wholeNumber(0)],
  ["max-scale", wholeNumber(0)],
  ["initial-scale", wholeNumber(0)],
  ["activation-scale", wholeNumber(2)],
  ["target", decimal(0.01)],
  ["target-utilization-percentage", decimal(1, 100)],
  ["panic-window-percentage", decimal(1, 100)],
  ["panic-threshold-percentage", decimal(110, 1000)],
  [
    "target-burst-capacity",
    {
      expected: "-1, or a number from 0",
      holds: (text: string): boolean => text === "-1" || decimal(0).holds(text),
    },
  ],
  ["window", duration(6, 3600)],
  ["scale-down-delay", duration(0, 3600)],
  ["scale-to-zero-pod-retention-period", duration(0, 3600)],
  ["class", oneOf(KPA, "hpa.autoscaling.knative.dev")],
  ["metric", { expected: "a metric's name", holds: Boolean }],
]);

/** Knative also reads each key in an older camel-case spelling. */
export function currentSpelling(key: string): string {
  return key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

/** The labels and annotations that Knative reads. Paths start at the Service. */
export function* annotationProblems({ metadata, spec }: Resource): Generator<Problem> {
  const visibility = metadata.labels?.[VISIBILITY_LABEL];
  if (visibility && visibility !== "cluster-local") {
    yield { path: ["metadata", "labels", VISIBILITY_LABEL], message: "can only be cluster-local" };
  }
  for (const [key, text] of Object.entries(metadata.annotations ?? {})) {
    const path = ["metadata", "annotations", key];
    if (key.startsWith(AUTOSCALING)) yield { path, message: "belongs in spec.template.metadata.annotations" };
    if (key === ROLLOUT_DURATION && !duration(0).holds(text)) {
      yield { path, message: `must be ${duration(0).expected}` };
    }
  }
  for (const [key, message] of templateProblems(Object(spec).template.metadata.annotations ?? {})) {
    yield { path: ["spec", "template", "metadata", "annotations", key], message };
  }
}

function* templateProblems(annotations: Record<string, string>): Generator<[string, string]> {
  const settings = new Map<string, { key: string; text: string }>();
  for (const [key, text] of Object.entries(annotations)) {
    if (key === PROGRESS_DEADLINE && !duration(1).holds(text)) yield [key, `must be ${duration(1).expected}`];
    if (!key.startsWith(AUTOSCALING)) continue;
    const name = currentSpelling(key.slice(AUTOSCALING.length));
    const rule = AUTOSCALING_RULES.get(name);
    if (settings.has(name)) yield [key, "is also set under its other spelling. Keep one"];
    else if (rule && !rule.holds(text)) yield [key, `must be ${rule.expected}`];
    else settings.set(name, { key, text });
  }
  const [min, max, activation] = ["min", "max", "activation"].map((name) => settings.get(`${name}-scale`));
  const least = Number(min?.text ?? 0);
  const most = Number(max?.text) || Number.POSITIVE_INFINITY;
  if (max && most < least) yield [max.key, "must be at least the minimum scale, or 0 for no limit"];
  if (activation && (Number(activation.text) < least || Number(activation.text) > most)) {
    yield [activation.key, "must be between the minimum and the maximum scale"];
  }
  const metric = settings.get("metric");
  if (
    metric &&
    (settings.get("class")?.text ?? KPA) === KPA &&
    !["concurrency", "rps"].includes(metric.text)
  ) {
    yield [metric.key, "must be concurrency or rps, unless the class is hpa.autoscaling.knative.dev"];
  }
}

function wholeNumber(min: number): Rule {
  const holds = (text: string): boolean => /^\d+$/.test(text) && isWithin(Number(text), min, 2 ** 31 - 1);
  return { expected: `a whole number from ${min}`, holds };
}

function decimal(min: number, max?: number): Rule {
  const holds = (text: string): boolean =>
    /^(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text) && isWithin(Number(text), min, max);
  return { expected: `a number from ${min}${max ? ` to ${max}` : ""}`, holds };
}

function duration(min: number, max?: number): Rule {
  const holds = (text: string): boolean => {
    const parts = [...text.matchAll(/(\d+(?:\.\d+)?)(ms|h|m|s)/gy)];
    const seconds = parts.reduce(
      (sum, [, count, unit = ""]) => sum + Number(count) * (SECONDS_IN[unit] ?? 0),
      0,
    );
    const isDuration = text === "0" || (text !== "" && parts.map(([part]) => part).join("") === text);
    return isDuration && Number.isInteger(seconds) && isWithin(seconds, min, max);
  };
  return { expected: `whole seconds such as 90s or 2m, from ${min}s${max ? ` to ${max}s` : ""}`, holds };
}

function oneOf(...choices: string[]): Rule {
  return { expected: choices.join(" or "), holds: (text: string): boolean => choices.includes(text) };
}

function isWithin(value: number, min: number, max = Number.MAX_VALUE): boolean {
  return value >= min && value <= max;
}
