import { quote } from "../errors.ts";
import type { HistogramOptions } from "./meter.ts";

export type MetricType = "counter" | "gauge" | "histogram";

export interface Declaration {
  name: string;
  type: MetricType;
  help: string;
  labels: readonly string[];
  maxSeries: number;
  /** Empty but for a histogram. +Inf is implied. */
  buckets: readonly number[];
}

export const OVERFLOW_LABEL = "funqy_overflow";

const SECONDS = [0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60];
const NAME = /^(?!__)[a-zA-Z_]\w*$/;

/** Prometheus drops a whole scrape for one bad name, so a bad one fails where it is written. */
export function declare(type: MetricType, name: string, options: HistogramOptions<string>): Declaration {
  const { help, labels = [], maxSeries = 1000, buckets = SECONDS } = { ...options };
  const declared = {
    name,
    type,
    help,
    labels: [...labels],
    maxSeries,
    buckets: type === "histogram" ? [...buckets] : [],
  };
  const fault = nameFault(declared) ?? optionFault(declared);
  if (fault) throw new TypeError(`The metric ${quote(String(name))} ${fault}.`);
  return declared;
}

function nameFault({ name, type }: Declaration): string | undefined {
  if (typeof name !== "string" || !NAME.test(name))
    return "needs a name of letters, digits and underscores, such as orders_total";
  if (type === "counter" && !name.endsWith("_total")) return "is a counter, so its name must end in _total";
  if (type !== "counter" && /_(total|sum|count|bucket)$/.test(name))
    return `is a ${type}, so its name cannot end in _total, _sum, _count or _bucket`;
  return undefined;
}

function optionFault({ help, labels, maxSeries, buckets }: Declaration): string | undefined {
  if (typeof help !== "string" || !help.trim()) return "needs a help text";
  const taken = new Set(["le", "quantile", OVERFLOW_LABEL]);
  for (const label of labels) {
    if (!NAME.test(label))
      return `has the label ${quote(label)}, but labels are letters, digits and underscores`;
    if (taken.has(label)) return `has the label ${quote(label)}, which is reserved or given twice`;
    taken.add(label);
  }
  if (!Number.isInteger(maxSeries) || maxSeries < 1) return "needs a whole number from 1 up as maxSeries";
  if (!buckets.every((bound, at) => Number.isFinite(bound) && bound > (buckets[at - 1] ?? -Infinity)))
    return "needs finite, rising numbers as buckets";
  return undefined;
}
