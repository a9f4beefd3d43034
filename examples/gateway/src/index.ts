import { Funq } from "funqy";
import { discovery, fetch } from "funqy/discovery";
import { CircuitBreaker, Retry, Timeout } from "funqy/resilience";
import * as z from "zod";

export const stork = discovery();

const Item = z.object({ sku: z.string().min(1) });

export const price = Funq(
  { input: Item },
  Retry(
    { maxRetries: 4, jitter: 20 },
    // The breaker guards the whole service, so it opens only when nearly every attempt fails.
    CircuitBreaker(
      { failureRatio: 0.9 },
      Timeout({ value: 500 }, async ({ sku }, { signal }) => {
        const response = await fetch(`stork://prices/price?${new URLSearchParams({ sku })}`, { signal });
        const body = await response.text();
        if (!response.ok) throw new Error(`The prices service answered ${response.status}.`);
        return JSON.parse(body);
      }),
    ),
  ),
);
