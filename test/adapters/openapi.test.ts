import { Validator } from "@seriousme/openapi-schema-validator";
import { Ajv2020 } from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import fc from "fast-check";
import { Funq, RetryLater } from "funqy";
import { middleware } from "funqy/middleware";
import { openApi } from "funqy/openapi";
import { platforms, testApp } from "funqy/testing";
import { describe, expect, onTestFinished, test } from "vitest";
import * as z from "zod";
import { Components } from "../../adapters/openapi/components.ts";

const validator = new Validator();
const JSON_TYPE = "application/json";
const EVENT_TYPE = "application/cloudevents+json";

/** Serves the functions, and gives their document once the validator has accepted it. */
async function serve(functions, options = {}) {
  const app = testApp({ ...functions, api: openApi() }, options);
  onTestFinished(() => app.close());
  const response = await app.fetch("/q/openapi");
  expect(response.headers.get("content-type")).toBe(JSON_TYPE);
  const document = await response.json();
  expect(await validator.validate(structuredClone(document))).toEqual({ valid: true });
  expect(validator.version).toBe("3.1");

  const ajv = addFormats(new Ajv2020({ strict: false }));
  const fits = (schema, value) => ajv.validate({ ...schema, components: document.components }, value);
  const takes = (path, value, type = JSON_TYPE) =>
    fits(document.paths[path].post.requestBody.content[type].schema, value);
  return { app, document, fits, takes };
}

const taking = (input) => Funq({ input }, (value) => value);
const foreign = (jsonSchema) => ({
  "~standard": { version: 1, vendor: "other", validate: (value) => ({ value }), jsonSchema },
});

const Money = z.object({ cents: z.int().positive() }).meta({ id: "Money" });
const Tree = z.object({
  name: z.string(),
  get children() {
    return z.array(Tree).optional();
  },
});
const shop = {
  charge: Funq(
    {
      trigger: "order.placed",
      attributes: { region: "eu" },
      input: z.object({ total: Money, tags: z.array(z.string()).optional() }),
      output: z.object({ at: z.date(), paid: z.boolean().default(true) }),
    },
    ({ total }) => {
      if (total.cents === 503) throw new RetryLater("Busy.", { afterSeconds: 2 });
      return { at: new Date(0) };
    },
  ),
  refund: taking(Money),
  tree: taking(Tree),
  forest: taking(z.object({ trees: z.array(Tree) })),
  bare: Funq(() => "hello"),
};
const event = { specversion: "1.0", id: "1", source: "/shop", type: "order.placed", region: "eu" };

test.each(platforms)("%s serves a valid document", async (platform) => {
  const { document } = await serve(shop, { platform });
  expect(Object.keys(document.paths)).toEqual(["/bare", "/charge", "/forest", "/refund", "/tree", "/"]);
});

test("the validator can refuse", async () => {
  const { document } = await serve(shop);
  delete document.components.schemas.Money;
  expect(await validator.validate(document)).toMatchObject({ valid: false });
});

test("the document takes a body just when the function does", async () => {
  const { app, takes } = await serve(shop);
  for (const [name, input, isTaken] of [
    ["charge", { total: { cents: 1 } }, true],
    ["charge", { total: { cents: 0 } }, false],
    ["refund", {}, false],
    ["tree", { name: "a", children: [{ name: "b", children: [] }] }, true],
    ["tree", { name: "a", children: [{ name: "b", children: [{}] }] }, false],
    ["forest", { trees: [{ name: "a", children: [{ name: "b" }] }] }, true],
    ["forest", { trees: [{ name: "a", children: [{ trees: [] }] }] }, false],
    ["bare", [1], true],
  ]) {
    const { status } = await app.call(name, input);
    expect([takes(`/${name}`, input), status === 200], JSON.stringify(input)).toEqual([isTaken, isTaken]);
  }
});

test("real answers fit the responses", async () => {
  const { app, document, fits } = await serve(shop);
  const { responses } = document.paths["/charge"].post;
  for (const [type, body, status] of [
    [JSON_TYPE, { total: { cents: 1 } }, 200],
    [JSON_TYPE, { total: {} }, 400],
    [JSON_TYPE, { total: { cents: 503 } }, 503],
    [EVENT_TYPE, { ...event, data: { total: { cents: 1 } } }, 200],
    ["application/cloudevents-batch+json", [{ ...event, data: { total: { cents: 1 } } }], 200],
  ]) {
    const init = { method: "POST", headers: { "content-type": type }, body: JSON.stringify(body) };
    const answer = await app.fetch("/charge", init);
    const { content } =
      document.components.responses[responses[status].$ref?.split("/").at(-1)] ?? responses[status];
    const { schema } = content[answer.headers.get("content-type").split(";")[0]];
    expect([answer.status, fits(schema, await answer.json()), fits(schema, {})]).toEqual([
      status,
      true,
      false,
    ]);
  }
  expect(document.components.schemas["charge.output"].properties.at.format).toBe("date-time");
});

test("events at the root are told apart by trigger and attributes", async () => {
  const { takes } = await serve(shop);
  const order = { ...event, data: { total: { cents: 1 } } };
  const changes = [{}, { type: "other" }, { region: "us" }, { data: {} }, { id: undefined }];
  expect(changes.map((change) => takes("/", { ...order, ...change }, EVENT_TYPE))).toEqual([
    true,
    ...Array(4).fill(false),
  ]);
  const selected = await serve(shop, { env: { FUNQY_EXPORT: "charge" } });
  expect(selected.takes("/", { ...order, type: "other" }, EVENT_TYPE)).toBe(true);
});

test("a query has dotted keys and lists, and is offered only where it can hold the input", async () => {
  const { app, document } = await serve({ ...shop, text: taking(z.string()) });
  const keys = (path) => document.paths[path].get?.parameters.map(({ name, required }) => [name, required]);
  expect(keys("/charge")).toEqual([
    ["total.cents", true],
    ["tags", false],
  ]);
  expect((await app.fetch("/charge?total.cents=5&tags=a&tags=b")).status).toBe(200);
  expect([keys("/tree"), keys("/forest"), keys("/text")]).toEqual([[["name", true]], undefined, undefined]);
});

test("a body is required unless the schema takes none", async () => {
  const { document } = await serve({ ...shop, maybe: taking(Money.optional()) });
  const required = ["/refund", "/maybe", "/bare"].map(
    (path) => document.paths[path].post.requestBody.required,
  );
  expect(required).toEqual([true, false, false]);
});

test("generators answer with server-sent events", async () => {
  class Feeds {
    @Funq async *method() {}
    @Funq static async *fixed() {}
    @Funq async plain() {}
  }
  const { document } = await serve({ Feeds, free: Funq({ output: Money }, async function* () {}) });
  const streams = ["/method", "/fixed", "/free", "/plain"].map(
    (path) => "text/event-stream" in document.paths[path].get.responses[200].content,
  );
  expect(streams).toEqual([true, true, true, false]);
});

describe("definitions", () => {
  test("a shared one appears once", async () => {
    const { document } = await serve(shop);
    expect(Object.keys(document.components.schemas).filter((name) => /Money/.test(name))).toEqual(["Money"]);
  });

  test("ones of the same name stay apart if anything that they refer to differs", async () => {
    const of = (type) => {
      const $defs = { Problem: { type: "array", items: { $ref: "#/$defs/a~1b" } }, "a/b": { type } };
      return taking(foreign({ input: () => ({ $id: "urn:x", $ref: "#/$defs/Problem", $defs }) }));
    };
    const { takes, document } = await serve({ a: of("string"), b: of("number") });
    expect([takes("/a", ["x"]), takes("/a", [1]), takes("/b", [1])]).toEqual([true, false, true]);
    expect(document.components.schemas.Problem.required).toContain("detail");
  });

  test("any name gives a valid component, and data that looks like a reference stays", () => {
    const check = fc.property(fc.string({ unit: "grapheme", minLength: 1 }), (name) => {
      const $ref = `#/$defs/${encodeURIComponent(name.replaceAll("~", "~0").replaceAll("/", "~1"))}`;
      const components = new Components({});
      const root = components.add(name, { items: { $ref }, $defs: { [name]: { const: { $ref } } } });
      expect(components.resolve(components.resolve(root).items)).toEqual({ const: { $ref } });
      for (const key of Object.keys(components.all())) expect(key).toMatch(/^[\w.-]+$/);
    });
    fc.assert(check, { seed: 7 });
  });
});

test.each([
  ["has no JSON Schema", undefined],
  ["throws", { input: () => JSON.parse("{") }],
  ["refers to nothing", { input: () => ({ $ref: "#/$defs/Gone" }) }],
  ["holds a bigint", { input: () => ({ const: 1n }) }],
])("a schema that %s costs only its own description", async (_, jsonSchema) => {
  const { app, document, takes } = await serve({ ...shop, "odd {name}": taking(foreign(jsonSchema)) });
  expect(document.paths["/odd%20%7Bname%7D"].post.description).toMatch(/input .* cannot be shown/);
  expect(takes("/refund", {})).toBe(false);
  expect(JSON.stringify(app.logs)).toContain("cannot describe the input of odd {name}");
});

test("middleware guards the document, and without the export there is none", async () => {
  const guarded = testApp({ ...shop, api: openApi(), login: middleware(async (c) => c.text("No", 401)) });
  const plain = testApp(shop);
  onTestFinished(() => Promise.all([guarded.close(), plain.close()]));
  expect([(await guarded.fetch("/q/openapi")).status, (await plain.fetch("/q/openapi")).status]).toEqual([
    401, 404,
  ]);
});
