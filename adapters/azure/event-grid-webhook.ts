import { utf8Bytes, utf8Text } from "../../runtime/data/bytes.ts";
import { isEventFormat } from "../../runtime/data/media-type.ts";
import { BATCH_TYPE, STRUCTURED_TYPE } from "../../runtime/event/structured.ts";
import type { HttpCall, HttpHandler, HttpReply } from "../../runtime/http/message.ts";
import { asCloudEvent } from "./event-grid-schema.ts";

/** Serves webhook subscriptions in Event Grid's own schema. Those in CloudEvents need nothing special. */
export function throughWebhook(handle: HttpHandler): HttpHandler {
  return async (call: HttpCall): Promise<HttpReply> => {
    const { method, headers, body } = call.request;
    const kind = headers["aeg-event-type"];
    const isOwnSchema = kind !== undefined && method === "POST" && !isEventFormat(headers["content-type"]);
    const events = isOwnSchema ? listIn(body) : undefined;
    if (!events) return handle(call);
    const validationCode = events[0]?.data?.validationCode;
    if (kind === "SubscriptionValidation" && typeof validationCode === "string") {
      const consent = JSON.stringify({ validationResponse: validationCode });
      return { status: 200, headers: { "content-type": "application/json" }, body: consent };
    }
    if (!events.every((event) => event?.eventType !== undefined)) return handle(call);
    const isOne = events.length === 1;
    const mapped = utf8Bytes(JSON.stringify(isOne ? asCloudEvent(events[0]) : events.map(asCloudEvent)));
    const described = {
      "content-type": isOne ? STRUCTURED_TYPE : BATCH_TYPE,
      "content-length": String(mapped.length),
    };
    return handle({
      ...call,
      request: { ...call.request, headers: { ...headers, ...described }, body: mapped },
    });
  };
}

type Listed = { eventType?: unknown; data?: { validationCode?: unknown } } | null;

function listIn(body: Uint8Array): Listed[] | undefined {
  try {
    const json: unknown = JSON.parse(utf8Text(body) ?? "");
    return Array.isArray(json) ? json : undefined;
  } catch {
    return undefined;
  }
}
