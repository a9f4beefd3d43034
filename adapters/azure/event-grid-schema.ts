import { isTimestamp, isUriReference } from "../../runtime/event/attributes.ts";
import { isMap } from "../../runtime/is-map.ts";

/** Event Grid's own schema as a structured CloudEvent. Anything else is left for the decoder to judge. */
export function asCloudEvent(event: unknown): unknown {
  if (!isMap(event) || event.specversion !== undefined || event.eventType === undefined) return event;
  const { id, topic, eventType, subject, eventTime, dataVersion, data } = event;
  return {
    specversion: "1.0",
    id: id ?? null,
    source: sourceOf(topic),
    type: eventType,
    subject: subject || null,
    time: timeOf(eventTime),
    dataversion: dataVersion || null,
    datacontenttype: "application/json",
    data,
  };
}

/** The names of Azure's resources may hold what a URI may not. */
function sourceOf(topic: unknown): string {
  if (typeof topic !== "string" || topic === "") return "/eventgrid";
  if (isUriReference(topic)) return topic;
  // Through bytes, since a lone surrogate cannot be percent-encoded.
  return Buffer.from(topic).toString().split("/").map(encodeURIComponent).join("/");
}

/** Publishers write the time, at times with no zone. It is UTC by definition. */
function timeOf(eventTime: unknown): string | null {
  if (typeof eventTime !== "string") return null;
  return [eventTime, `${eventTime}Z`].find(isTimestamp) ?? null;
}
