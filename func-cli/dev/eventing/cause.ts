import type { IncomingHttpHeaders } from "node:http";

// `emit` passes a call's `baggage` header on, which is how an emitted event finds its cause.

export function causeHeaders(entry: number, baggage?: string): Record<string, string> {
  const others = (baggage ?? "").split(",").filter((item) => item.trim() && !/^\s*funqy\./.test(item));
  return { baggage: [...others, `funqy.entry=${entry}`].join(",") };
}

export function causeOf({ baggage }: IncomingHttpHeaders): number | undefined {
  const [, id] = /(?:^|,)\s*funqy\.entry=(\d{1,15})/.exec(String(baggage)) ?? [];
  return id ? Number(id) : undefined;
}

export const MESH_AGENT = "funqy-local-eventing";

/** Such a request is on the timeline already, so a front does not record it again. */
export function isMeshDelivery(headers: IncomingHttpHeaders): boolean {
  return headers["user-agent"] === MESH_AGENT;
}
