import type { LogRecord } from "../../../runtime/log.ts";
import type { Delivery, Entry, Journal, Payload, TopologyNode } from "../eventing/index.ts";
import type { Body, Item, Leg } from "./protocol.ts";

type Nodes = ReadonlyMap<string, TopologyNode>;

/** Fields of a log line that its place on the timeline says already. */
const SHOWN_ABOVE = ["function", "eventId"];

/** A journal entry in the timeline's words. */
export function itemOf(entry: Entry, journal: Journal, nodes: Nodes): Item {
  const { id, time, attributes, request, payload, note } = entry;
  return {
    id,
    time,
    flow: flowOf(entry, journal),
    title: attributes?.type ?? (request ? `${request.method} ${request.path}` : "call"),
    origin: originOf(entry, nodes),
    isDeadLetter: entry.origin === "dead-letter",
    fields: attributes ?? payload.headers,
    body: bodyOf(payload),
    legs: entry.deliveries.map((delivery) => legOf(delivery, nodes)),
    note,
  };
}

/** A replay starts a flow of its own, so that it shows at the top. */
function flowOf(entry: Entry, journal: Journal): number {
  if (entry.cause === undefined || entry.origin === "replay") return entry.id;
  const cause = journal.get(entry.cause);
  return cause ? flowOf(cause, journal) : entry.cause;
}

function originOf({ origin, from = "", to, cause, request }: Entry, nodes: Nodes): string {
  const [sender, receiver] = [nameOf(from, nodes), nameOf(to, nodes)];
  if (origin === "outside") return request ? "direct" : `to ${receiver}`;
  if (origin === "replay") return `replay of #${cause} to ${receiver}`;
  if (origin === "dead-letter") return `dead letter of #${cause}`;
  if (origin === "reply" || origin === "emit") return `${origin} from ${sender} to ${receiver}`;
  return `from ${sender}`;
}

/** A node may have gone in a reload, and then its id has to do. */
function nameOf(id: string, nodes: Nodes): string {
  const node = nodes.get(id);
  if (!node) return id.replace(":", " ");
  return ["function", "project", "url", "absent"].includes(node.kind)
    ? node.label
    : `${node.kind} ${node.label}`;
}

function legOf({ to, via, state, attempts, attemptCount, note, logs }: Delivery, nodes: Nodes): Leg {
  return {
    to: nameOf(to, nodes),
    via: via && nameOf(via, nodes),
    state,
    tries: attempts.map(({ durationMs, status, error, waitMs, response }) => ({
      durationMs,
      status,
      error,
      waitMs,
      answer: response?.size ? bodyOf(response) : undefined,
    })),
    tryCount: attemptCount,
    note,
    logs: logs.map(logOf),
  };
}

function logOf({ time, level, message, ...fields }: LogRecord): Leg["logs"][number] {
  const pairs = Object.entries(fields)
    .filter(([name]) => !SHOWN_ABOVE.includes(name))
    .map(([name, value]) => `${name}=${typeof value === "string" ? value : JSON.stringify(value)}`);
  return { time, level, text: [message, ...pairs].join("  ") };
}

function bodyOf({ body, encoding, size, isCut }: Payload): Body {
  const remarks = [encoding === "base64" && "in base64", isCut && `the start of ${size} bytes`];
  return { text: body, remark: remarks.filter(Boolean).join(", ") || undefined };
}
