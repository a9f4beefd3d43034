import * as z from "zod";
import { isUrl } from "../../../runtime/url.ts";
import {
  checkedText,
  count,
  countSet,
  dnsLabel,
  objectName,
  objectReference,
  serviceName,
} from "./values.ts";

export const destination = z
  .object({
    service: serviceName.optional().describe("Another function, by name."),
    broker: objectName.optional().describe("A Broker in the same namespace."),
    channel: objectName.optional().describe("A Channel in the same namespace."),
    ref: objectReference
      .extend({ namespace: dnsLabel.optional() })
      .optional()
      .describe("Any object that has an address."),
    uri: checkedText(uriProblem)
      .optional()
      .describe("An http(s) URL, or a path beside one of the other keys."),
  })
  .superRefine(({ service, broker, channel, ref, uri }, context) => {
    const targets = countSet(service, broker, channel, ref);
    const absolute = uri !== undefined && /^https?:\/\//.test(uri) && isUrl(uri);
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
  retry: count.optional().describe("How often a failed delivery is tried again."),
  backoffPolicy: z.enum(["linear", "exponential"]).optional().describe("How the delay grows between tries."),
  backoffDelay: duration.optional().describe("The first delay, such as PT0.5S."),
  timeout: duration
    .refine(
      (value) => /[1-9]/.test(value.replace(/(\.\d)\d+/, "$1")),
      "must be longer than zero: Knative counts in steps of PT0.1S",
    )
    .optional()
    .describe("The limit for one try, such as PT30S."),
  deadLetterSink: destination.optional().describe("Where an event goes after its last try."),
});

export type Destination = z.output<typeof destination>;
export type Delivery = z.output<typeof delivery>;

function uriProblem(uri: string): string | undefined {
  const hasOtherScheme = /^[^/?#]*:/.test(uri) && !(/^https?:\/\/[^/?#]/.test(uri) && isUrl(uri));
  const isMalformed = uri === "" || /[\s\p{Cc}]|%(?![0-9a-f]{2})/iu.test(uri);
  return hasOtherScheme || isMalformed
    ? "must be an http(s) URL or a path, with spaces and % encoded"
    : undefined;
}
