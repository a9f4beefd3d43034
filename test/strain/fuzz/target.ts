import type { Grammar } from "./mutate.ts";

export interface Target extends Grammar {
  /** Returns if the input is taken. It asserts whatever must hold for the result. */
  run(input: string): unknown;
  /** Our own errors, which are the only ones that `run` may throw. */
  refusals: (new (
    ...parameters: never[]
  ) => Error)[];
  /** The CPU time that each character may add, where the default is too little. */
  microsPerCharacter?: number;
}

/** A dictionary, written with `|` between its words. */
export function words(...rows: string[]): string[] {
  return rows.flatMap((row) => row.split("|"));
}
