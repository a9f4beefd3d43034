export interface StrainOptions {
  isQuick: boolean;
  seed: number;
}

/** One part of `npm run strain`. It gives its report, and throws if a check fails. */
export type Part = (options: StrainOptions) => Promise<string>;
