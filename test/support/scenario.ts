import { createHmac, randomUUID } from "node:crypto";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import type { Installed } from "./package.ts";
import { type Site, visit } from "./scenario-site.ts";
import { curlUppercase, UPPERCASE_ANSWER } from "./scenario-uppercase.ts";

type Visit = ReturnType<typeof visit>;

const SERVICES = "services.serving.knative.dev";
const TRIGGERS = "triggers.eventing.knative.dev";
const KAFKA_SOURCES = "kafkasources.sources.knative.dev";

/** Declares the tests that deploy both examples. They hold on the test API server and on a real cluster. */
export function deployScenario(setting: () => { site: Site; installed: Installed }) {
  describe("func deploy", () => {
    let run: Visit;
    beforeAll(() => {
      const { site, installed } = setting();
      run = visit(site, installed);
    });
    afterAll(() => run?.cleanUp());

    test("uppercase is pinned by digest and answers at the printed URL", () => uppercase(run));
    test("payment is wired to its events and signs with its binding's key", () => payment(run));
  });
}

async function uppercase(run: Visit) {
  const url = await run.deploy("uppercase");

  const [service] = await run.list("uppercase", SERVICES);
  expect(service.status.url).toBe(url);
  expect(service.spec.template.spec.containers[0].image).toMatch(
    new RegExp(`/${run.nameOf("uppercase")}@sha256:[0-9a-f]{64}$`),
  );
  expect(await curlUppercase(url)).toBe(UPPERCASE_ANSWER);
}

async function payment(run: Visit) {
  const key = randomUUID();
  const url = await deployPayment(run, key);

  const triggers = await run.list("payment", TRIGGERS);
  const subscribers = Object.fromEntries(
    triggers.map(({ spec, status }) => [spec.filter.attributes.type, status.subscriberUri]),
  );
  expect(Object.keys(subscribers).sort()).toEqual(["order.placed", "refund.requested"]);

  const paid = await deliver(url, subscribers["order.placed"], "order.placed", {
    id: "A-1",
    cents: 1250,
    currency: "EUR",
  });
  const signature = createHmac("sha256", key).update("A-1:1250").digest("hex");
  const receipt = { orderId: "A-1", cents: 1250, signature };
  expect(paid).toEqual({ status: 200, type: "order.paid", body: JSON.stringify(receipt) });

  const refund = (data: object) => deliver(url, subscribers["refund.requested"], "refund.requested", data);
  expect(await refund(receipt)).toMatchObject({ status: 202 });
  expect(await refund({ ...receipt, cents: 9999 })).toMatchObject({ status: 400 });

  if (!run.site.kafka) return;
  const sources = await run.list("payment", KAFKA_SOURCES);
  expect(sources).toMatchObject([{ spec: { bootstrapServers: [run.site.kafka], topics: ["refunds"] } }]);
  const record = await deliver(url, sources[0].status.sinkUri, "dev.knative.kafka.event", receipt);
  expect(record).toMatchObject({ status: 202 });
}

async function deployPayment(run: Visit, key: string) {
  const broker = run.nameOf("broker");
  const secret = run.nameOf("gateway");
  await run.create({ apiVersion: "eventing.knative.dev/v1", kind: "Broker", metadata: { name: broker } });
  await run.create({ apiVersion: "v1", kind: "Secret", metadata: { name: secret }, stringData: { key } });
  return run.deploy("payment", (funcYaml) => {
    funcYaml.setIn(["deploy", "broker"], broker);
    funcYaml.setIn(["deploy", "bindings", 0, "secret"], secret);
    if (run.site.kafka) funcYaml.setIn(["deploy", "kafka", 0, "bootstrapServers"], [run.site.kafka]);
    else funcYaml.deleteIn(["deploy", "kafka"]);
  });
}

/** Posts an event as its source would. A subscriber's host exists only in the cluster, so `url`'s is used. */
async function deliver(url: string, subscriberUri: string, type: string, data: object) {
  const response = await fetch(new URL(new URL(subscriberUri).pathname, url), {
    method: "POST",
    headers: {
      "content-type": "application/json",
      "ce-specversion": "1.0",
      "ce-id": randomUUID(),
      "ce-source": "scenario",
      "ce-type": type,
    },
    body: JSON.stringify(data),
    signal: AbortSignal.timeout(60_000),
  });
  return { status: response.status, type: response.headers.get("ce-type"), body: await response.text() };
}
