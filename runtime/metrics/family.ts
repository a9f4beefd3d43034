import { type Declaration, OVERFLOW_LABEL } from "./declaration.ts";
import type { Labels } from "./meter.ts";

interface Series {
  /** A histogram's sum. */
  value: number;
  /** A histogram's observations in each bucket alone, the last being +Inf. */
  counts: number[];
}

const LONGEST_LABEL = 256;
const OVERFLOW = `${OVERFLOW_LABEL}="true"`;

/** One metric's series, and their lines in Prometheus's text format. */
export class Family {
  readonly declared: Declaration;
  /** By their labels as written, so that values that are written alike share a series. */
  readonly #series = new Map<string, Series>();
  readonly #warn: (message: string) => void;
  readonly #warned = new Set<string>();

  constructor(declared: Declaration, warn: (message: string) => void) {
    this.declared = declared;
    this.#warn = warn;
    if (declared.labels.length === 0) this.#seriesFor(undefined);
  }

  set(value: number, labels?: Labels<string>): void {
    if (this.#accepts(value)) this.#seriesFor(labels).value = value;
  }

  add(amount: number, labels?: Labels<string>): void {
    if (this.#accepts(amount)) this.#seriesFor(labels).value += amount;
  }

  observe(value: number, labels?: Labels<string>): void {
    if (!this.#accepts(value)) return;
    const series = this.#seriesFor(labels);
    const { buckets } = this.declared;
    const within = buckets.findIndex((bound) => value <= bound);
    const at = within < 0 ? buckets.length : within;
    series.counts[at] = (series.counts[at] ?? 0) + 1;
    series.value += value;
  }

  text(): string {
    const { name, type, help, buckets } = this.declared;
    let text = `# HELP ${name} ${escaped(help)}\n# TYPE ${name} ${type}\n`;
    for (const [labels, { value, counts }] of this.#series) {
      if (type !== "histogram") {
        text += line(name, labels, value);
        continue;
      }
      let count = 0;
      for (const [at, bound] of [...buckets, "+Inf"].entries()) {
        count += counts[at] ?? 0;
        text += line(`${name}_bucket`, `${labels && `${labels},`}le="${bound}"`, count);
      }
      text += line(`${name}_sum`, labels, value) + line(`${name}_count`, labels, count);
    }
    return text;
  }

  /** One NaN would spoil a sum for good, and a counter that falls reads as a restart. */
  #accepts(value: number): boolean {
    const isCounter = this.declared.type === "counter";
    if (Number.isFinite(value) && (value >= 0 || !isCounter)) return true;
    this.#warnOnce(`takes finite numbers${isCounter ? " from 0 up" : ""}. Other values are ignored.`);
    return false;
  }

  #seriesFor(values: Labels<string> | undefined): Series {
    const { labels, maxSeries } = this.declared;
    let key = labels.map((label) => `${label}="${labelValue(values?.[label])}"`).join(",");
    if (this.#series.size >= maxSeries && !this.#series.has(key)) {
      this.#warnOnce(`has reached ${maxSeries} series. Further label values are recorded under ${OVERFLOW}.`);
      key = OVERFLOW;
    }
    const series = this.#series.get(key) ?? { value: 0, counts: [] };
    this.#series.set(key, series);
    return series;
  }

  #warnOnce(fault: string): void {
    if (this.#warned.has(fault)) return;
    this.#warned.add(fault);
    this.#warn(`The metric ${this.declared.name} ${fault}`);
  }
}

function line(name: string, labels: string, value: number): string {
  return `${name}${labels && `{${labels}}`} ${String(value).replace("Infinity", "Inf")}\n`;
}

/** A caller's JSON can put any value here, and not every object can be made a string. */
function labelValue(value: unknown): string {
  const text = typeof value === "object" || value === undefined ? "" : String(value);
  return escaped(text.slice(0, LONGEST_LABEL)).replaceAll('"', '\\"');
}

/** Half a surrogate pair is not UTF-8, and Prometheus's parser stops at NUL. */
function escaped(text: string): string {
  return text
    .replace(/[\\\n]/g, (found) => (found === "\n" ? "\\n" : "\\\\"))
    .replace(/[\p{Cs}\p{Cc}]/gu, "\ufffd");
}
