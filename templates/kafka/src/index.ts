import { Funq } from "funqy";
import * as z from "zod";

/**
 * Takes each record of the topics in func.yaml. The record's value is the input.
 * Returning commits it, and throwing has it delivered again.
 */
export const consume = Funq(
  { input: z.object({ id: z.string(), quantity: z.int().positive() }) },
  ({ id, quantity }, { event, log }) => {
    log.info("Received an order", { orderId: id, quantity, key: event?.key, position: event?.subject });
  },
);
