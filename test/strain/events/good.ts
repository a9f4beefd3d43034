import { deepStrictEqual, equal, ok } from "node:assert/strict";
import { gzipSync } from "node:zlib";
import type { Message, Reply } from "../rig/connection.ts";
import { type Attributes, batch, binary, structured } from "../rig/modes.ts";
import type { Case, Kinds } from "./case.ts";
import type { Payloads } from "./payloads.ts";

const JSON_TYPE = "application/json";
const BYTES_TYPE = "application/octet-stream";

function parsed({ status, body }: Reply) {
  equal(status, 200);
  return JSON.parse(body.toString());
}

function checkPriced(reply: Record<string, unknown>, sent: Attributes, priced: object): void {
  equal(reply.type, "order.priced");
  equal(reply.specversion, sent.specversion);
  ok(reply.id && reply.id !== sent.id, "The reply needs an id of its own.");
  deepStrictEqual(reply.data, priced);
}

function binaryOrder(payloads: Payloads, version?: string): Case {
  const sent = payloads.attributes("order.placed", version);
  const { data, priced } = payloads.order(sent);
  return {
    message: binary(sent, JSON_TYPE, JSON.stringify(data)),
    check(reply) {
      const [type, specversion, id] = ["ce-type", "ce-specversion", "ce-id"].map(reply.header);
      checkPriced({ type, specversion, id, data: parsed(reply) }, sent, priced);
    },
  };
}

function structuredOrder(payloads: Payloads, version?: string): Case {
  const sent = payloads.attributes("order.placed", version);
  const { data, priced } = payloads.order(sent);
  return {
    message: structured({ ...sent, data }),
    check: (reply) => checkPriced(parsed(reply), sent, priced),
  };
}

function orderBatch(payloads: Payloads): Case {
  const orders = Array.from({ length: 1 + payloads.random(payloads.random(100) ? 16 : 600) }, () => {
    const sent = payloads.attributes("order.placed");
    return { sent, ...payloads.order(sent) };
  });
  return {
    message: batch(orders.map(({ sent, data }) => ({ ...sent, data }))),
    events: orders.length,
    check(reply) {
      const replies = parsed(reply);
      equal(replies.length, orders.length);
      for (const [index, { sent, priced }] of orders.entries()) checkPriced(replies[index], sent, priced);
    },
  };
}

/** The reply must carry the very bytes that were sent. */
function mirror(sent: Attributes, contentType: string | undefined, body: Message["body"]): Case {
  return {
    message: binary(sent, contentType, body),
    check(reply) {
      equal(reply.status, 200);
      equal(reply.header("ce-cause"), sent.id);
      equal(decodeURIComponent(reply.header("ce-subject")!), sent.subject);
      ok(reply.header("content-type")?.startsWith(contentType ?? JSON_TYPE), "The content type differs.");
      ok(reply.body.equals(typeof body === "string" ? Buffer.from(body) : body), "The data differs.");
    },
  };
}

function mirrorJson(payloads: Payloads, size?: number): Case {
  return mirror(payloads.attributes("mirror"), JSON_TYPE, JSON.stringify(payloads.json(size)));
}

function kafkaRecord(payloads: Payloads): Case {
  const sent = payloads.attributes("dev.knative.kafka.event");
  sent.id = `partition:${payloads.random(12)}/offset:${sent.id!.slice(1)}`;
  sent.source = "/apis/v1/namespaces/shop/kafkasources/orders#orders";
  sent.key = payloads.word();
  sent.time = new Date(payloads.random(2e9) * 1000).toISOString();
  return mirror(sent, undefined, JSON.stringify(payloads.json()));
}

function base64(payloads: Payloads): Case {
  const sent = payloads.attributes("mirror");
  const data_base64 = payloads.bytes().toString("base64");
  return {
    message: structured({ ...sent, datacontenttype: BYTES_TYPE, data_base64 }),
    check(reply) {
      const event = parsed(reply);
      deepStrictEqual([event.cause, event.subject, event.data_base64], [sent.id, sent.subject, data_base64]);
    },
  };
}

function gzipped({ message: { headers, body }, check }: Case): Case {
  return { message: { headers: { ...headers, "content-encoding": "gzip" }, body: gzipSync(body) }, check };
}

function unanswered(payloads: Payloads): Case {
  return {
    message: binary(payloads.attributes("ignore"), undefined, ""),
    check: ({ status, body }) => deepStrictEqual([status, body.length], [202, 0]),
  };
}

const large = ({ random }: Payloads) => 2 ** 18 + random(2 ** 21 - 2 ** 18);

export const GOOD: Kinds = {
  binary: [26_000, binaryOrder],
  structured: [16_000, structuredOrder],
  batch: [5000, orderBatch],
  "0.3 binary": [4000, (p) => binaryOrder(p, "0.3")],
  "0.3 structured": [4000, (p) => structuredOrder(p, "0.3")],
  "Kafka record": [9000, kafkaRecord],
  "free JSON": [6000, mirrorJson],
  text: [7000, (p) => mirror(p.attributes("mirror"), "text/plain", p.text())],
  bytes: [7000, (p) => mirror(p.attributes("mirror"), BYTES_TYPE, p.bytes())],
  base64: [3000, base64],
  gzip: [2000, (p) => gzipped(p.random(2) ? mirrorJson(p) : structuredOrder(p))],
  "no reply": [3000, unanswered],
  "large JSON": [10, (p) => mirrorJson(p, large(p))],
  "large bytes": [10, (p) => mirror(p.attributes("mirror"), BYTES_TYPE, p.bytes(large(p)))],
};
