import { getHeapSpaceStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { type Context, cloudEvent, Funq, InvalidInput } from "funqy";
import { z } from "zod";

const Order = z.object({
  order: z.string(),
  items: z.array(z.object({ sku: z.string(), count: z.int(), cents: z.int() })),
});

let kept: unknown[] | undefined;

export const price = Funq(
  { trigger: "order.placed", responseType: "order.priced", input: Order },
  ({ order, items }, { event }) => {
    kept?.push(event, items);
    if (items.length === 0) throw new InvalidInput("The order is empty.");
    return { order, cents: items.reduce((sum, { count, cents }) => sum + count * cents, 0) };
  },
);

function mirrored(data: unknown, { event }: Context) {
  const { id, subject, datacontenttype } = event!;
  return cloudEvent({ type: "mirrored", cause: id, subject, datacontenttype, data });
}

export const mirror = Funq({ trigger: "mirror" }, mirrored);
export const record = Funq({ trigger: "dev.knative.kafka.event" }, mirrored);
export const ignore = Funq({ trigger: "ignore" }, async () => {});

/** Starts a leak, which the memory check must then find. */
export const leak = Funq(() => {
  kept = [];
});

/** In MiB: the size of V8's young generation, and what is still in use after full collections. */
export const heap = Funq(async () => {
  const young = getHeapSpaceStatistics().find(({ space_name }) => space_name === "new_space")!.space_size;
  setFlagsFromString("--expose-gc");
  for (let round = 0; round < 3; round++) {
    runInNewContext("gc")();
    // Buffers are freed a little after their collection.
    await new Promise((resolve) => setTimeout(resolve, 100));
  }
  const { heapUsed, external } = process.memoryUsage();
  return { young: young / 2 ** 20, live: (heapUsed + external) / 2 ** 20 };
});
