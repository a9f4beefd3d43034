import type { HeaderMap, HttpReply } from "../../runtime/http/message.ts";

/** What a Broker will make of a Response that a function wrote itself, if that is not what it seems. */
export function replyWarning(request: HeaderMap, { status, headers, body }: HttpReply): string | undefined {
  const isReplyEvent = isEvent(headers);
  if ((status === 200 && isReplyEvent) || status >= 400 || !isEvent(request)) return undefined;
  if (status >= 300) return `Knative follows no redirect: it drops an event that is answered with ${status}`;
  if (isReplyEvent)
    return `Knative need not route a reply event sent with status ${status}. Send it with 200`;
  if (body === undefined) return undefined;
  return "A Broker takes a body that is no CloudEvent for a failure, and delivers again. Return a value or nothing";
}

function isEvent(headers: HeaderMap | HttpReply["headers"]): boolean {
  return "ce-id" in headers || /^application\/cloudevents/i.test(String(headers["content-type"]));
}
