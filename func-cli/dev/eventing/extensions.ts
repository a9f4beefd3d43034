// The attributes that Knative adds to an event on its way.
import type { Answer } from "./client.ts";
import { type Parcel, withExtensions } from "./parcel.ts";
import type { Hub } from "./targets.ts";

export const HOPS = 255;
/** The base64 of this many bytes fills the 1,024 characters that Knative allows. */
const ERROR_DATA_BYTES = 768;

/** What a Broker's ingress stamps on an event. Undefined when it has no hop left. */
export function arrived(parcel: Parcel): Parcel | undefined {
  const left = Number(parcel.attributes.knativebrokerttl);
  const hops = Number.isInteger(left) ? left - 1 : HOPS;
  if (hops <= 0) return undefined;
  return withExtensions(parcel, {
    knativebrokerttl: String(hops),
    knativearrivaltime: new Date().toISOString(),
  });
}

/** A Broker hides its count of hops from filters and subscribers. */
export function visible(parcel: Parcel, from: Hub | undefined): Parcel {
  return from?.kind === "broker" ? withExtensions(parcel, { knativebrokerttl: undefined }) : parcel;
}

export function deadLetterOf(parcel: Parcel, failedAt: string, { status, body }: Answer): Parcel {
  return withExtensions(parcel, {
    knativeerrordest: failedAt,
    knativeerrorcode: String(status),
    knativeerrordata: body.subarray(0, ERROR_DATA_BYTES).toString("base64"),
  });
}
