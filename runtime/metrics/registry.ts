import { quote } from "../errors.ts";
import type { Log } from "../log.ts";
import { declare, type MetricType } from "./declaration.ts";
import { Family } from "./family.ts";
import type { Counter, Gauge, Histogram, HistogramOptions, Meter, MetricOptions } from "./meter.ts";

/** A set of metrics. Declaring one again in the same way gives the same one. */
export class Registry implements Meter {
  readonly #families = new Map<string, Family>();
  #log: Log | undefined;
  /** A module can record as it loads, before there is a log. */
  readonly #earlyWarnings: string[] = [];

  counter<Name extends string = never>(name: string, options: MetricOptions<Name>): Counter<Name> {
    return this.#family("counter", name, options) as Counter<Name>;
  }

  gauge<Name extends string = never>(name: string, options: MetricOptions<Name>): Gauge<Name> {
    return this.#family("gauge", name, options) as Gauge<Name>;
  }

  histogram<Name extends string = never>(name: string, options: HistogramOptions<Name>): Histogram<Name> {
    return this.#family("histogram", name, options) as Histogram<Name>;
  }

  warnIn(log: Log): void {
    this.#log = log;
    for (const message of this.#earlyWarnings.splice(0)) log.warn(message);
  }

  text(): string {
    return Array.from(this.#families.values(), (family) => family.text()).join("");
  }

  #family(type: MetricType, name: string, options: HistogramOptions<string>): Family {
    const declared = declare(type, name, options);
    const family = this.#families.get(name) ?? new Family(declared, (message) => this.#warn(message));
    if (JSON.stringify(family.declared) !== JSON.stringify(declared))
      throw new TypeError(`The metric ${quote(name)} is declared twice, in different ways.`);
    this.#families.set(name, family);
    return family;
  }

  #warn(message: string): void {
    if (this.#log) this.#log.warn(message);
    else this.#earlyWarnings.push(message);
  }
}
