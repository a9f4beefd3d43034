import { type Context, Funq } from "funqy";
import { attemptSignal, Bulkhead, Fallback, Retry, Timeout } from "funqy/resilience";

async function fetchRate(currency: string, signal: AbortSignal = attemptSignal()): Promise<number> {
  const response = await fetch(`${process.env.RATES_URL}/${encodeURIComponent(currency)}`, { signal });
  if (!response.ok) throw new Error(`The rates service answered ${response.status}.`);
  return Number(await response.text());
}

export const currentRate = Retry({ delay: 50, factor: 2, jitter: 20 }, Timeout({ value: 500 }, fetchRate));

export class Rates {
  readonly #known = new Map<string, number>();

  @Funq
  @Bulkhead({ value: 20 })
  @Fallback({ fallbackMethod: "lastRate" })
  async rate(currency: string, { signal }: Context): Promise<number> {
    const rate = await currentRate(currency, signal);
    this.#known.set(currency, rate);
    return rate;
  }

  lastRate(currency: string): number | undefined {
    return this.#known.get(currency);
  }
}
