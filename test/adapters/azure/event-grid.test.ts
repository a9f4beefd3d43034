import { InvocationContext } from "@azure/functions";
import fc from "fast-check";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { asCloudEvent } from "../../../adapters/azure/event-grid-schema.ts";
import { eventGridHandlerFor } from "../../../adapters/azure/event-grid-trigger.ts";
import { appFor, startOnce } from "../../../adapters/hosted/app.ts";
import { decodeStructured } from "../../../runtime/event/structured.ts";
import { Funq } from "../../../runtime/index.ts";
import { readSettings } from "../../../runtime/settings.ts";
import { EVENT, JSON_TYPE, serve } from "../../support/app.ts";
import * as functions from "../google/functions.ts";

const TIME = "2025-01-31T09:30:00.1234567Z";
const GRID = {
  id: "e1",
  topic: "/shop",
  eventType: "order.placed",
  subject: "orders/1",
  eventTime: TIME,
  dataVersion: "2",
  metadataVersion: "1",
};
const MAPPED = {
  ...EVENT,
  subject: "orders/1",
  time: TIME,
  dataversion: "2",
  datacontenttype: "application/json",
};

describe("the Event Grid trigger", () => {
  function trigger(module: object = functions) {
    const logs: any[] = [];
    const app = appFor(
      module,
      {},
      async () => {},
      (_, record) => logs.push(record),
    );
    const handler = eventGridHandlerFor(app, startOnce(app));
    return { logs, deliver: (event: unknown) => handler(event, new InvocationContext()) };
  }

  it.each([GRID, MAPPED])("routes either schema as one CloudEvent", async (event) => {
    const { logs, deliver } = trigger();
    await deliver({ ...event, data: { qty: 2 } });
    expect(logs).toMatchObject([{ function: "orders", input: { qty: 2 } }]);
    expect(logs[0].event).toEqual(MAPPED);
  });

  it.each([{ ...GRID, data: { fail: "invalid" } }, { id: "e1" }, "text"])("drops %j", async (event) => {
    const { logs, deliver } = trigger();
    await deliver(event);
    expect(logs.at(-1).message).toMatch(/^Dropped an event that was answered 400/);
  });

  it.each([
    ["later", 503],
    ["bug", 500],
  ])("throws for the failure %s, so that it is retried", async (fail, status) => {
    await expect(trigger().deliver({ ...GRID, data: { fail } })).rejects.toThrow(`answered ${status}`);
  });

  it("fires the signal when Azure waits no longer", async () => {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    const wait = Funq(
      (_, { signal }) => new Promise((_, fail) => (signal.onabort = () => fail(signal.reason))),
    );
    const failing = expect(trigger({ wait }).deliver(GRID)).rejects.toThrow("answered 500");
    await vi.advanceTimersByTimeAsync(230_000);
    await failing;
  });
});

describe("a webhook subscription", () => {
  const post = (app: any, kind: string, events: object[]) =>
    app.post({ ...JSON_TYPE, "aeg-event-type": kind }, JSON.stringify(events), "/?code=secret");

  it("is validated without running a function", async () => {
    const app = serve(functions, { platform: "azure" });
    const event = { ...GRID, eventType: "Microsoft.EventGrid.SubscriptionValidationEvent" };
    const { json } = await post(app, "SubscriptionValidation", [
      { ...event, data: { validationCode: "c1" } },
    ]);
    expect(json).toEqual({ validationResponse: "c1" });
    expect(app.logs).toEqual([]);
  });

  it.each([
    [[{}], 200],
    [[{ fail: "invalid" }], 400],
    [[{}, { fail: "invalid" }, { fail: "later" }], 503],
  ])("answers the events %j with %i", async (list, status) => {
    const app = serve(functions, { platform: "azure" });
    const events = list.map((data) => ({ ...GRID, data }));
    expect((await post(app, "Notification", events)).status).toBe(status);
    expect(app.logs[0]).toMatchObject({ function: "orders", eventId: "e1" });
  });
});

it("maps any topic and time to a valid event", () => {
  const text = fc.oneof(fc.string({ unit: "binary" }), fc.string(), fc.constant("2025-01-31T09:30:00"));
  const property = fc.property(text, text, (topic, eventTime) => {
    const { event } = decodeStructured(asCloudEvent({ ...GRID, topic, eventTime }), readSettings({}).limits);
    expect(event.time).toBe(eventTime.startsWith("2025-") ? `${eventTime}Z` : undefined);
  });
  fc.assert(property, { seed: 6 });
});
