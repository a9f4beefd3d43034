import { Funq, InvalidInput } from "funqy";
import * as z from "zod";
import { ledger } from "./ledger.ts";
import { settings } from "./settings.ts";

export { databaseIsUp, pool } from "./database.ts";
export { ledger };

const Item = z.object({ sku: z.string().regex(/^[\w-]{1,64}$/) });
const Change = Item.extend({ change: z.int32() });

/** An event's source and id are its identity, so one that is delivered again changes nothing. */
export const record = Funq(
  { trigger: "stock.changed", input: Change },
  async (change, { event, use, log }) => {
    if (!event) throw new InvalidInput("Send a stock.changed event: a plain call has no id to store.");
    const isNew = await use(ledger).add({ source: event.source, id: event.id, ...change });
    log.info(isNew ? "Stored" : "Stored already", { sku: change.sku });
  },
);

export const stock = Funq({ input: Item }, async ({ sku }, { use }) => {
  const count = await use(ledger).count(sku);
  return { sku, count, isLow: count <= settings.stock.low };
});
