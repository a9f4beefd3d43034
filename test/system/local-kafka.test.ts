import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { HTTP } from "cloudevents";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { Mesh } from "../../func-cli/dev/eventing/index.ts";
import { consumeKafka } from "../../func-cli/dev/kafka/index.ts";
import { parseConfig } from "../../func-cli/project/parse.ts";
import { startKafka } from "../support/kafka.ts";
import { sharedData } from "../support/shared-data.ts";

let kafka: Awaited<ReturnType<typeof startKafka>>;
const cleanups: (() => unknown)[] = [];
beforeAll(async () => {
  kafka = await startKafka();
});
afterAll(async () => {
  await Promise.all(cleanups.map((cleanup) => cleanup()));
  kafka.stop();
});

vi.setConfig({ maxConcurrency: 10 });
const until = (check: () => unknown) => vi.waitFor(check, { timeout: 40_000, interval: 25 });

/** A project with one source. `answer` gives the status for a body, or nothing to leave the call open. */
async function consume(name: string, source: object, answer = (_body: string): number | undefined => 204) {
  const calls = [];
  const server = createServer(async (request, response) => {
    const body = await text(request);
    calls.push({ url: request.url, headers: request.headers, body });
    const status = answer(body);
    if (status) response.writeHead(status).end();
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const url = `http://127.0.0.1:${server.address().port}`;
  const lines: string[] = [];
  const say = (line: string) => void lines.push(line);
  const reporter = { step: say, warn: say, detail: () => {} };
  const mesh = new Mesh({ reporter });
  const reload = (keys: object) => {
    const entry = { name: "in", bootstrapServers: ["deployed.invalid:9092"], topics: [name], ...keys };
    const { config } = parseConfig(JSON.stringify({ name, deploy: { kafka: [entry] } }), "func.yaml");
    mesh.update([{ project: { dir: ".", file: "func.yaml", config }, markers: [], url, functions: [] }]);
  };
  reload(source);
  const stopping = new AbortController();
  const running = consumeKafka({ mesh, bootstrap: kafka.bootstrap, reporter, signal: stopping.signal });
  const stop = async () => {
    stopping.abort();
    await running;
    mesh.close();
    server.close().closeAllConnections();
  };
  cleanups.push(stop);
  const said = (pattern: RegExp) => until(() => expect(lines.join("\n")).toMatch(pattern));
  return { calls, lines, said, reload, stop, bodies: () => calls.map(({ body }) => body) };
}

function featureCases() {
  const feature = readFileSync(sharedData("cloudevents/kafka-protocol-binding.feature"), "utf8");
  const rows = (part = "") =>
    [...part.matchAll(/^ *\|(.*)\|/gm)].slice(1).map(([, row]) => row.split("|").map((cell) => cell.trim()));
  return feature
    .split(/Scenario(?: Outline)?:/)
    .slice(1)
    .flatMap((scenario) => {
      const [payload, headers, attributes, data, examples] = scenario.split(
        /Kafka headers:|the attributes are:|following JSON:|Examples:/,
      );
      return (examples ? rows(examples) : [[""]]).map(([type]) => ({
        payload: payload.split('"""')[1].trim(),
        headers: rows(headers).flatMap((row) => ["-H", row.join("=").replace("<contentType>", type)]),
        attributes: Object.fromEntries(rows(attributes)),
        data: JSON.parse(data.split('"""')[1]),
      }));
    });
}

// Joining a group of the mock cluster takes seconds, so the tests wait side by side.
describe.concurrent("func run --kafka", () => {
  test("delivers the events of the specification's feature file", async () => {
    const cases = featureCases();
    expect(cases).toHaveLength(3);
    for (const { payload, headers } of cases) await kafka.produce("spec", [payload], ["-D", "~", ...headers]);
    const { calls } = await consume("spec", { initialOffset: "earliest" });
    await until(() => expect(calls).toHaveLength(3));
    for (const [index, { attributes, data }] of cases.entries()) {
      const time = new Date(attributes.time).toISOString();
      const expected = { ...attributes, time, data, knativekafkaoffset: String(index) };
      expect(HTTP.toEvent(calls[index])).toMatchObject(expected);
    }
  });

  test("waits for a topic, follows a reload, and sends keys, headers, gzip and tombstones", async () => {
    const { calls, said, reload, lines } = await consume("plain", { topics: ["mistyped"] });
    await said(/no topic mistyped\. Create it/);
    reload({ initialOffset: "earliest", keyType: "int", function: "take", consumerGroup: "deployed" });
    await said(/no topic plain/);
    const long = "é".repeat(500);
    await kafka.produce("plain", [`AAAA:${long}`], ["-K:", "-z", "gzip", "-H", "X-Id=1", "-H", "X-Id=2"]);
    await kafka.produce("plain", ["gone:"], ["-K:", "-Z"]);
    await until(() => expect(calls).toHaveLength(2));
    const headers = { "ce-id": "partition:0/offset:0", "ce-key": "1094795585", "ce-kafkaheaderxid": "2" };
    expect(calls).toMatchObject([{ url: "/take", body: long, headers }, { body: "" }]);
    expect(calls[0].headers["content-type"]).toBeUndefined();
    expect(calls[0].headers["ce-source"]).toMatch(
      /^\/apis\/v1\/namespaces\/default\/kafkasources\/plain-in-\w+#plain$/,
    );
    expect(lines.filter((line) => /no topic plain/.test(line))).toHaveLength(1);
    await said(/in the group funqy-local\.plain\.in\./);
  });

  test.for([
    ["first", ["open", "next"]],
    ["later", ["done", "open", "next"]],
  ])("a %s record whose delivery was cut short comes again, and no other", async ([name, records]) => {
    await kafka.produce(name, ["before the group began"]);
    const run = await consume(name, {}, (body) => (body === "open" ? undefined : 204));
    await run.said(/reads/);
    await kafka.produce(name, records);
    await until(() => expect(run.bodies()).toEqual(records.slice(0, -1)));
    await run.stop();
    const again = await consume(name, {});
    await until(() => expect(again.bodies()).toEqual(["open", "next"]));
  });

  test("retries that outlast the session lose neither the group nor the other partitions", async () => {
    await kafka.produce("slow", ["hard"]);
    const delivery = { retry: 100, backoffPolicy: "linear", backoffDelay: "PT0.05S" };
    let healsAt: number | undefined;
    let healed = 0;
    const run = await consume("slow", { initialOffset: "earliest", delivery }, (body) => {
      healsAt ??= Date.now() + 7500;
      if (body === "hard" && Date.now() < healsAt) return 503;
      if (body === "hard") healed++;
      return 204;
    });
    await until(() => expect(run.bodies()).toContain("hard"));
    await kafka.produce("slow", ["behind"]);
    await kafka.produce("slow", ["beside"], ["-p", "1"]);
    await until(() => expect(run.bodies()).toContain("behind"));
    await run.stop();
    expect(run.bodies().filter((body) => body !== "hard")).toEqual(["beside", "behind"]);
    expect(healed).toBe(1);
    expect(run.lines.join("\n")).not.toMatch(/could not commit|failed: /);
  });

  test("a codec that the client lacks is named", async () => {
    await kafka.produce("packed", ["a".repeat(2000)], ["-z", "snappy"]);
    const { said } = await consume("packed", { initialOffset: "earliest" });
    await said(/packed is compressed with Snappy.*gzip/);
  });
});
