import { readFileSync } from "node:fs";
import { Ajv } from "ajv";
import formats from "ajv-formats";
import { describe, expect, test } from "vitest";
import { parseAllDocuments } from "yaml";
import { platforms } from "../../adapters/testing/index.ts";
import { Funq } from "../../runtime/index.ts";
import { BATCH, STRUCTURED, serve } from "../support/app.ts";
import { sharedData } from "../support/shared-data.ts";

const read = (name: string) => readFileSync(sharedData(`cloudevents/${name}`), "utf8");
const ajv = formats.default(new Ajv({ strict: false }));
const fitsSchema = ajv.compile(JSON.parse(read("cloudevents.schema.json")));

// The failsafe schema keeps `specversion: 1.0` as text.
const samples = ["v1_minimum.yaml", "v03_minimum.yaml"]
  .flatMap((name) => parseAllDocuments(read(name), { schema: "failsafe" }))
  .map((document) => {
    const { ContextAttributes: attributes, Data: body } = document.toJS();
    return {
      attributes,
      body,
      event: { ...attributes, data: /json/.test(attributes.datacontenttype) ? JSON.parse(body) : body },
    };
  });

const rows = (table: string) =>
  [...table.matchAll(/^ *\|(.*)\|/gm)].slice(1).map(([, row]) => row!.split("|").map((cell) => cell.trim()));

const scenarios = read("http-protocol-binding.feature")
  .split("Scenario Outline: ")
  .slice(1)
  .flatMap((outline) => {
    const [steps, examples] = outline.split("Examples:");
    return rows(examples!).map(([type]) => {
      const [title, request, table, data] = steps!.replaceAll("<contentType>", type!).split('"""');
      const [head, body] = request!.trim().replace(/^ {8}/gm, "").split("\n\n");
      const [start, ...lines] = head!.split("\n");
      const headers = lines
        .filter((line) => !/^(Host|Content-Length)/.test(line))
        .map((line) => line.split(": "));
      const event = { ...Object.fromEntries(rows(table!)), data: JSON.parse(data!) };
      return {
        title: title!.split("\n")[0],
        path: start!.split(" ")[1],
        headers: Object.fromEntries(headers),
        body,
        event,
      };
    });
  });

test("every case in the files is found", () => {
  expect([samples.length, scenarios.length]).toEqual([12, 4]);
});

describe.each(platforms)("on %s", (platform) => {
  function mirror() {
    const seen: object[] = [];
    const fn = Funq((_, { event }) => {
      seen.push({ ...event });
      return event;
    });
    return { ...serve({ fn }, { platform }), seen };
  }

  test.each(scenarios)("$title", async ({ path, headers, body, event }) => {
    const app = mirror();
    expect((await app.post(headers, body, path)).status).toBe(200);
    expect(app.seen).toEqual([event]);
  });

  test.each(samples)(
    "$attributes.specversion $attributes.id in every mode",
    async ({ attributes, body, event }) => {
      const app = mirror();
      const headers = Object.fromEntries(
        Object.entries<string>(attributes).map(([name, value]) => [
          name === "datacontenttype" ? "content-type" : `ce-${name}`,
          value,
        ]),
      );

      const binary = await app.post(headers, body);
      const structured = await app.post(STRUCTURED, JSON.stringify(event));
      const batch = await app.post(BATCH, JSON.stringify([event]));

      expect(app.seen).toEqual([event, event, event]);
      expect(binary.headers).toMatchObject(headers);
      expect([binary.json ?? binary.text, structured.json, batch.json]).toEqual([event.data, event, [event]]);
      expect(fitsSchema(structured.json) || fitsSchema.errors).toBe(true);
    },
  );

  test.each([[{ n: 1 }], ["text"], [new Uint8Array([0, 255])]])(
    "the reply for %j fits the JSON Schema",
    async (output) => {
      const app = serve({ fn: Funq(() => output) }, { platform });
      const { json } = await app.post(STRUCTURED, JSON.stringify(samples[0]!.event));
      expect(fitsSchema(json) || fitsSchema.errors).toBe(true);
    },
  );
});
