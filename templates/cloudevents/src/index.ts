import { Funq } from "funqy";
import * as z from "zod";

/** Takes each order.placed event. What it returns goes back to the broker as order.confirmed. */
export const confirm = Funq(
  {
    trigger: "order.placed",
    responseType: "order.confirmed",
    input: z.object({ id: z.string(), quantity: z.int().positive() }),
    output: z.object({ orderId: z.string(), quantity: z.int() }),
  },
  ({ id, quantity }, { event, log }) => {
    log.info("Confirming an order", { orderId: id, source: event?.source });
    return { orderId: id, quantity };
  },
);
