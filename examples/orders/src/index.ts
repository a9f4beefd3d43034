import { type Context, Funq, InvalidInput, RetryLater } from "funqy";
import * as z from "zod";

const Order = z.object({
  id: z.string().meta({ examples: ["A-1001"] }),
  item: z.string().meta({ examples: ["teapot"] }),
  cents: z
    .int()
    .positive()
    .meta({ examples: [2400] }),
  // Test cards, as payment gateways have: "flaky" fails once, and "declined" always.
  card: z.enum(["flaky", "good", "declined"]),
});
const Paid = Order.omit({ card: true });

/** The shop calls this over HTTP. */
export const order = Funq({ input: Order }, async (order, { emit }) => {
  await emit({ type: "order.placed", subject: order.id, data: order });
  return { accepted: order.id };
});

const timedOut = new Set<string>();

/** What it returns goes back into the Broker, as an `order.paid` event. */
export const payment = Funq(
  { trigger: "order.placed", responseType: "order.paid", input: Order, output: Paid },
  ({ card, ...order }, { log }) => {
    // A 400 is final, so the event becomes a dead letter at once.
    if (card === "declined") throw new InvalidInput(`The card for order ${order.id} was declined.`);
    if (card === "flaky" && !timedOut.delete(order.id)) {
      timedOut.add(order.id);
      throw new RetryLater("The payment gateway timed out.");
    }
    log.info("Charged", { order: order.id, cents: order.cents });
    return order;
  },
);

export const shipping = Funq(
  { trigger: "order.paid", responseType: "order.shipped", input: Paid },
  ({ id, item }, { log }) => {
    log.info("Shipped", { order: id, item });
    return { id, tracking: `TRACK-${id}` };
  },
);

/** The dead-letter sink. It has no schema, since it must take whatever the others refused. */
export const review = Funq((_data: unknown, { event, log }: Context) => {
  log.warn("An order needs a person", { order: event?.subject, status: event?.knativeerrorcode });
});
