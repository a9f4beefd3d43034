import { readMessage, type TestReply } from "../../adapters/testing/reply.ts";
import type { CloudEvent } from "../../runtime/event/cloud-event.ts";
import type { LogRecord } from "../../runtime/log.ts";
import type { Attempt, Entry, Outcome, Topology, Wire } from "../dev/eventing/index.ts";
import { bytesOf } from "../dev/eventing/parcel.ts";
import type { FlowResult } from "./test-flow.ts";

export function flowResult(
  seen: ReadonlyMap<Entry, Wire>,
  { nodes }: Topology,
  logs: LogRecord[],
): FlowResult {
  const result: FlowResult = { events: [], deliveries: [], deadLetters: [], logs };
  for (const [entry, message] of seen) {
    if (entry.kind === "call") continue;
    const event = eventOf(entry, message);
    (entry.origin === "dead-letter" ? result.deadLetters : result.events).push(event);
    for (const { to, attempts, state } of entry.deliveries) {
      result.deliveries.push({
        to: nodes.find(({ id }) => id === to)?.label ?? to,
        event,
        attempts: attempts.map(({ status = 0 }) => status),
        outcome: state as Outcome,
      });
    }
  }
  return result;
}

/** Of a call that was answered. */
export function replyOf({ deliveries }: Entry): TestReply {
  const { status, response } = deliveries.flatMap(({ attempts }) => attempts)[0] as Required<Attempt>;
  const { headers, body, encoding } = response;
  const bytes = Buffer.from(body, encoding === "text" ? "utf8" : "base64");
  return { status, headers, ...readMessage(headers, new Uint8Array(bytes)) };
}

function eventOf({ attributes }: Entry, { headers, body }: Wire): CloudEvent {
  const data = new Uint8Array(bytesOf(body));
  try {
    return readMessage(headers, data).event as CloudEvent;
  } catch {
    // A Broker passes on data that is not what its type says, and so a test must be able to see it.
    return { ...attributes, data } as CloudEvent;
  }
}
