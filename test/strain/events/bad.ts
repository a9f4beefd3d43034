import { equal, match } from "node:assert/strict";
import { gzipSync } from "node:zlib";
import type { Message } from "../rig/connection.ts";
import { type Attributes, batch, binary, structured } from "../rig/modes.ts";
import type { Case, Kinds } from "./case.ts";
import type { Payloads } from "./payloads.ts";

const OVERSIZED = Buffer.alloc(10 * 2 ** 20 + 1, " ");
const OVERSIZED_GZIP = gzipSync(OVERSIZED);
const GZIP = { "content-encoding": "gzip" };

/** The answer must be a problem of this status that names the cause. */
function refused(status: number, cause: RegExp, message: Message, events?: number): Case {
  return {
    message,
    events,
    check(reply) {
      equal(reply.status, status);
      equal(reply.header("content-type"), "application/problem+json");
      match(JSON.parse(reply.body.toString()).detail, cause);
    },
  };
}

/** A binary-mode event that is good but for what is given. */
function spoilt(payloads: Payloads, headers: Attributes, body: Message["body"] = "{}"): Message {
  const message = binary(payloads.attributes("mirror"), "application/json", body);
  return { headers: { ...message.headers, ...headers }, body };
}

function lacking(payloads: Payloads): Case {
  const name = ["id", "source", "type", "specversion"][payloads.random(4)]!;
  const { [name]: _, ...rest } = payloads.attributes("mirror");
  const message = payloads.random(2) ? structured(rest) : binary(rest, "text/plain", payloads.text());
  return refused(400, new RegExp(name), message);
}

function cutShort(payloads: Payloads): Case {
  const { headers, body } = structured({ ...payloads.attributes("mirror"), data: payloads.json() });
  return refused(400, /JSON/, {
    headers,
    body: (body as string).slice(0, 1 + payloads.random(body.length - 1)),
  });
}

function spoiltBatch(payloads: Payloads): Case {
  const events = Array.from({ length: 4 }, () => payloads.attributes("ignore"));
  const index = payloads.random(4);
  events[index]!.time = "noon";
  return refused(400, new RegExp(`^1 of 4 events failed. At index ${index}:.*time`), batch(events), 4);
}

const order = (p: Payloads, items: unknown) =>
  structured({ ...p.attributes("order.placed"), data: { order: "o", items } });

export const BAD: Kinds = {
  "attribute missing": [1500, lacking],
  "JSON cut short": [1000, cutShort],
  "schema misfit": [1000, (p) => refused(400, /items/, order(p, p.word()))],
  InvalidInput: [500, (p) => refused(400, /order is empty/, order(p, []))],
  "unknown type": [800, (p) => refused(404, /lost\.\d+/, spoilt(p, { "ce-type": `lost.${p.random(1e9)}` }))],
  "unknown version": [500, (p) => refused(400, /specversion/, spoilt(p, { "ce-specversion": "2.0" }))],
  "bad time": [500, (p) => refused(400, /time/, spoilt(p, { "ce-time": "2025-02-30T00:00:00Z" }))],
  "bad base64": [
    500,
    (p) => refused(400, /base64/, structured({ ...p.attributes("mirror"), data_base64: "*" })),
  ],
  "bad UTF-8": [500, (p) => refused(400, /utf-8/i, spoilt(p, {}, Buffer.from([34, 0xc3, 0x28, 34])))],
  "unknown charset": [
    300,
    (p) => refused(415, /charset/, spoilt(p, { "content-type": `text/plain; charset=x${p.random(1e9)}` })),
  ],
  "unknown format": [
    300,
    (p) => refused(415, /avro/, spoilt(p, { "content-type": "application/cloudevents+avro" })),
  ],
  "damaged gzip": [300, (p) => refused(400, /gzip/, spoilt(p, GZIP, OVERSIZED_GZIP.subarray(0, 30)))],
  "too deep": [100, (p) => refused(400, /LIMITS_DEPTH/, spoilt(p, {}, "[".repeat(300) + "]".repeat(300)))],
  "batch with a bad one": [200, spoiltBatch],
  "too large": [3, (p) => refused(413, /LIMITS_BODY/, spoilt(p, {}, OVERSIZED))],
  "too large unpacked": [3, (p) => refused(413, /LIMITS_BODY/, spoilt(p, GZIP, OVERSIZED_GZIP))],
};
