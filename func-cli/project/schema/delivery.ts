import * as z from "zod";
import { count, countSet, dnsLabel, objectName, objectReference, serviceName, text } from "./values.ts";

export const destination = z
  .object({
    service: serviceName.optional(),
    broker: objectName.optional(),
    channel: objectName.optional(),
    ref: objectReference.extend({ namespace: dnsLabel.optional() }).optional(),
    uri: text.optional(),
  })
  .superRefine(({ service, broker, channel, ref, uri }, context) => {
    const targets = countSet(service, broker, channel, ref);
    const absolute = uri !== undefined && /^https?:\/\//.test(uri) && URL.canParse(uri);
    if (targets + Number(absolute) === 1) return;
    const message = "needs exactly one of service, broker, channel, ref, or an http(s) uri";
    context.addIssue({ code: "custom", message });
  });

const duration = z
  .string()
  .regex(
    /^P(?!$)(\d+D)?(T(?!$)(\d+H)?(\d+M)?(\d+(\.\d+)?S)?)?$/,
    "must be an ISO 8601 duration, such as PT0.5S or PT2M",
  );

export const delivery = z.object({
  retry: count.optional(),
  backoffPolicy: z.enum(["linear", "exponential"]).optional(),
  backoffDelay: duration.optional(),
  timeout: duration.regex(/[1-9]/, "must be longer than zero").optional(),
  deadLetterSink: destination.optional(),
});

export type Destination = z.output<typeof destination>;
export type Delivery = z.output<typeof delivery>;
