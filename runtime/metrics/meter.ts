export type Labels<Name extends string> = Readonly<Record<Name, string | number | boolean>>;

/** The labels argument, which a metric with no labels does not take. */
type Labelled<Name extends string> = [Name] extends [never] ? [] : [labels: Labels<Name>];

export interface MetricOptions<Name extends string> {
  /** What the metric measures, for whoever reads the scrape. */
  help: string;
  labels?: readonly Name[];
  /** Further combinations of label values share one overflow series. Default: 1000. */
  maxSeries?: number;
}

export interface HistogramOptions<Name extends string> extends MetricOptions<Name> {
  /** Rising upper bounds. The default suits seconds, from 0.001 to 60. */
  buckets?: readonly number[];
}

export interface Counter<Name extends string = never> {
  add(amount: number, ...labels: Labelled<Name>): void;
}

export interface Gauge<Name extends string = never> {
  set(value: number, ...labels: Labelled<Name>): void;
  add(amount: number, ...labels: Labelled<Name>): void;
}

export interface Histogram<Name extends string = never> {
  observe(value: number, ...labels: Labelled<Name>): void;
}

/** Declaring a metric throws if it is not valid. Recording never throws. */
export interface Meter {
  counter<Name extends string = never>(name: string, options: MetricOptions<Name>): Counter<Name>;
  gauge<Name extends string = never>(name: string, options: MetricOptions<Name>): Gauge<Name>;
  histogram<Name extends string = never>(name: string, options: HistogramOptions<Name>): Histogram<Name>;
}
