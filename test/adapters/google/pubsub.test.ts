import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { middleware } from "../../../adapters/hono/index.ts";
import { CE, EVENT, JSON_TYPE, STRUCTURED, serve } from "../../support/app.ts";
import * as functions from "./functions.ts";

const TYPE = "google.cloud.pubsub.topic.v1.messagePublished";
const TOPIC = "//pubsub.googleapis.com/projects/p/topics/t";
const SUBSCRIPTION = "projects/p/subscriptions/s";
const TIME = "2025-01-31T09:30:00.123Z";
const CARRIER = { specversion: "1.0", id: "7", source: TOPIC, type: TYPE, time: TIME };
const CARRIER_HEADERS = Object.fromEntries(
  Object.entries(CARRIER).map(([name, value]) => [`ce-${name}`, value]),
);

const envelope = (data: string | Uint8Array, more = {}) => ({
  message: { data: Buffer.from(data).toString("base64"), messageId: "7", publishTime: TIME, ...more },
  subscription: SUBSCRIPTION,
});

describe.each([
  ["a push", JSON_TYPE, (data: object) => data, `//pubsub.googleapis.com/${SUBSCRIPTION}`],
  ["Eventarc", { ...CARRIER_HEADERS, ...JSON_TYPE }, (data: object) => data, TOPIC],
  ["a structured event", STRUCTURED, (data: object) => ({ ...CARRIER, data }), TOPIC],
])("a Pub/Sub message in %s", (_, headers, wrap, source) => {
  async function publish(data: string | Uint8Array, more = {}, hooks = {}) {
    const app = serve({ ...functions, ...hooks }, { platform: "google" });
    const { status } = await app.post(headers, JSON.stringify(wrap(envelope(data, more))));
    return { status, got: app.logs.find(({ message }) => message === "got"), logs: app.logs };
  }

  it.each([
    ['{"qty":2}', {}, { qty: 2 }],
    ["héllo", {}, "héllo"],
    [new Uint8Array([255, 0, 254]), {}, [255, 0, 254]],
    ["12", { "Content-Type": "text/plain" }, "12"],
    ["", { only: "attributes" }, undefined],
  ])("gives the data %j as the input", async (data, attributes, input) => {
    const { status, got } = await publish(data, { attributes, orderingKey: "k 1" });
    expect(status).toBe(204);
    expect(got).toMatchObject({ function: "other", input, attributes });
    expect(got?.event).toMatchObject({ ...CARRIER, source, orderingkey: "k 1" });
  });

  const structured = JSON.stringify({ ...EVENT, subject: "100%25 é", data: { qty: 2 } });
  it.each([
    ["attributes", '{"qty":2}', { ...CE, "ce-subject": "100%25 é", ...JSON_TYPE }],
    ["typed data", structured, STRUCTURED],
    ["untyped data", structured, {}],
  ])("routes the CloudEvent in its %s", async (_, data, attributes) => {
    const { got } = await publish(data, { attributes });
    expect(got).toMatchObject({
      function: "orders",
      input: { qty: 2 },
      event: { ...EVENT, subject: "100%25 é" },
    });
  });

  it.each([
    ["invalid", 204],
    ["later", 503],
    ["bug", 500],
  ])("answers the failure %s with %i", async (fail, expected) => {
    const { status, logs } = await publish(JSON.stringify({ fail }));
    expect(status).toBe(expected);
    expect(logs.some(({ message }) => message.startsWith("Dropped"))).toBe(expected === 204);
  });

  it("keeps a message that middleware turns away, and lets no attribute log in", async () => {
    const guard = middleware(async (c, next) => (c.req.header("authorization") ? next() : c.text("No", 401)));
    const { status } = await publish("1", { attributes: { authorization: "yes" } }, { guard });
    expect(status).toBe(401);
  });
});

it("leaves JSON that only looks like a push to the function", async () => {
  const app = serve(functions, { platform: "google" });
  const given = { message: { data: "aGk=", messageId: "1" }, subscription: "gold" };
  expect((await app.post(JSON_TYPE, JSON.stringify(given), "/other")).json).toEqual({ given });
});

it.each([
  [{ "x-goog-pubsub-message-id": "7" }, 204],
  [{ ...CE, "ce-type": "google.cloud.storage.object.v1.finalized" }, 204],
  [CE, 400],
])("acknowledges invalid input only to Google: %j", async (headers, status) => {
  const app = serve(functions, { platform: "google" });
  expect((await app.post({ ...headers, ...JSON_TYPE }, '{"fail":"invalid"}', "/other")).status).toBe(status);
});

it("acknowledges or refuses any message, and never fails on one", async () => {
  const app = serve(functions, { platform: "google" });
  const names = fc.constantFrom(...Object.keys(CE), "content-type", "ce-datacontenttype", "__proto__");
  const message = fc.record({
    messageId: fc.string({ unit: "binary" }),
    data: fc.oneof(fc.base64String(), fc.jsonValue()),
    attributes: fc.oneof(fc.dictionary(names, fc.jsonValue()), fc.jsonValue()),
    orderingKey: fc.jsonValue(),
    publishTime: fc.jsonValue(),
  });
  const property = fc.asyncProperty(message, async (message) => {
    const { status } = await app.post(
      JSON_TYPE,
      JSON.stringify({ message, subscription: SUBSCRIPTION }),
      "/other",
    );
    expect([200, 204]).toContain(status);
  });
  await fc.assert(property, { seed: 6, numRuns: 60 });
});
