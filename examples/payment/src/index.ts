import { createHmac } from "node:crypto";
import { type Context, Funq, InvalidInput, RetryLater } from "funqy";
import { binding } from "funqy/bindings";
import * as z from "zod";

const Order = z.object({ id: z.string(), cents: z.int().positive(), currency: z.enum(["EUR", "USD"]) });
const Refund = z.object({ orderId: z.string(), cents: z.int().positive(), signature: z.string() });
const Receipt = Refund;

type Order = z.infer<typeof Order>;
type Refund = z.infer<typeof Refund>;
type Receipt = z.infer<typeof Receipt>;

export class Payments {
  /** Fed by the Broker. The receipt goes back into it as an `order.paid` event. */
  @Funq({ trigger: "order.placed", responseType: "order.paid", input: Order, output: Receipt })
  async charge(order: Order, { log }: Context): Promise<Receipt> {
    const signature = await this.sign(order.id, order.cents);
    log.info("Charged", { order: order.id, cents: order.cents });
    return { orderId: order.id, cents: order.cents, signature };
  }

  /** Fed by the Kafka topic, whose records are receipts, and by `refund.requested` events. */
  @Funq({ trigger: "refund.requested", input: Refund })
  async refund(refund: Refund, { log }: Context): Promise<void> {
    if (refund.signature !== (await this.sign(refund.orderId, refund.cents))) {
      throw new InvalidInput(`The receipt for order ${refund.orderId} is not one of ours.`);
    }
    log.info("Refunded", { order: refund.orderId, cents: refund.cents });
  }

  /** Reads the binding each time, so that a rotated key takes effect. */
  private async sign(orderId: string, cents: number): Promise<string> {
    try {
      const key = binding("gateway").bytes("key");
      return createHmac("sha256", key).update(`${orderId}:${cents}`).digest("hex");
    } catch (cause) {
      throw new RetryLater("The gateway binding has no key.", { afterSeconds: 30, cause });
    }
  }
}
