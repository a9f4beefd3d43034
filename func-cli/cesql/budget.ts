const STEPS = 4_000_000;

export class OverBudget extends Error {}

/** Bounds one evaluation's time and memory. Nested CONCAT_WS alone can double a string at each level. */
export class Budget {
  #left = STEPS;

  spend(steps: number): void {
    this.#left -= steps;
    if (this.#left < 0) throw new OverBudget();
  }
}
