import { goSeconds, oneOf, valid, within } from "./rules.ts";

export const AUTOSCALING = "autoscaling.knative.dev/";

const whole = (text) => (/^[-+]?\d+$/.test(text) ? Number(text) : Number.NaN);
const decimal = (text) => (/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text) ? Number(text) : Number.NaN);

const ranges = {
  "min-scale": [whole, 0],
  "max-scale": [whole, 0],
  "initial-scale": [whole, 1],
  "activation-scale": [whole, 2],
  target: [decimal, 0.01, Number.MAX_VALUE],
  "target-utilization-percentage": [decimal, 1, 100],
  "panic-window-percentage": [decimal, 1, 100],
  "panic-threshold-percentage": [decimal, 110, 1000],
  window: [goSeconds, 6, 3600],
  "scale-down-delay": [goSeconds, 0, 3600],
  "scale-to-zero-pod-retention-period": [goSeconds, 0, 3600],
};

export function* autoscalingProblems(annotations, path) {
  // Each key also has an older camelCase spelling.
  const read = (key) =>
    annotations[AUTOSCALING + key] ??
    annotations[AUTOSCALING + key.replace(/-(.)/g, (_, letter) => letter.toUpperCase())];
  const at = (key) => `${path}.${AUTOSCALING}${key}`;
  for (const [key, [parse, min, max]] of Object.entries<any>(ranges)) {
    const text = read(key);
    if (text === undefined) continue;
    if (Number.isNaN(parse(text))) yield `invalid value: ${text}: ${at(key)}`;
    else yield* within(parse(text), at(key), min, max);
  }
  for (const key of ["window", "scale-down-delay"])
    if (goSeconds(read(key) ?? "0") % 1 > 0)
      yield `must be specified with at most second precision: ${at(key)}`;
  yield* valid(
    read("target-burst-capacity"),
    at("target-burst-capacity"),
    (text) => decimal(text) >= 0 || decimal(text) === -1,
  );

  const [min, max, activation] = ["min-scale", "max-scale", "activation-scale"].map((key) =>
    Number(read(key)),
  );
  if (max > 0 && max < min) yield `max-scale=${max} is less than min-scale=${min}: ${at("max-scale")}`;
  if (activation < min || (max > 0 && activation > max))
    yield `must be between min-scale and max-scale: ${at("activation-scale")}`;

  const [kpa, hpa] = ["kpa.autoscaling.knative.dev", "hpa.autoscaling.knative.dev"];
  yield* oneOf(read("class"), at("class"), [kpa, hpa]);
  if ((read("class") ?? kpa) === kpa) yield* oneOf(read("metric"), at("metric"), ["concurrency", "rps"]);
  else yield* valid(read("metric"), at("metric"), Boolean);
}
