import { Funq, InvalidInput, RetryLater } from "../../../runtime/index.ts";

/** Logs what it was given, and fails as its input says. */
function record(input: any, { event, log, platform }: any) {
  if (input?.fail === "invalid") throw new InvalidInput("Never.");
  if (input?.fail === "later") throw new RetryLater("Soon.");
  if (input?.fail === "bug") throw new Error("A bug.");
  const { data: _, ...attributes } = event ?? {};
  const given = input instanceof Uint8Array ? [...input] : input;
  log.info("got", { input: given, event: attributes, attributes: platform.raw.message?.attributes });
  return { given };
}

export const other = Funq({ trigger: "*" }, (input, context) => record(input, context));
export const orders = Funq({ trigger: "order.placed" }, (input, context) => record(input, context));
