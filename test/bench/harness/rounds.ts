/** Gives each item's samples. The order rotates, so that a machine's drift falls on all alike. */
export async function interleave<Item, Sample>(
  items: Item[],
  rounds: number,
  measure: (item: Item) => Promise<Sample>,
): Promise<Sample[][]> {
  const samples = items.map((): Sample[] => []);
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < items.length; turn++) {
      const index = (round + turn) % items.length;
      samples[index]!.push(await measure(items[index]!));
    }
  }
  return samples;
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)]! + sorted[Math.ceil(middle)]!) / 2;
}

/** The median of each round's own ratio, which a machine that changes speed between rounds does not move. */
export function pairedRatio(values: number[], baseline: number[]): number {
  return median(values.map((value, round) => value / baseline[round]!));
}
