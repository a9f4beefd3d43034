import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { z } from "zod";
import { sampleValue } from "../../../../func-cli/dev/sample-value.ts";
import { describeFilters, wantedAttributes } from "../../../../func-cli/dev/ui/filters.ts";
import { curlOf, messageOf } from "../../../../func-cli/dev/ui/message.ts";
import { decodeHeaderValue } from "../../../../runtime/event/header-value.ts";

const draft = { isEvent: true, type: "t", source: "/s", attributes: "", contentType: "text/plain", data: "" };
const awkward = fc.string({ unit: fc.constantFrom(..."'\"\\$`!*;&|<>(){}~#@%= aé😀\t") });

test("a shell hands curl the very text that was typed", () => {
  const bodies = fc.sample(awkward, { seed: 7, numRuns: 100 }).map((text) => `${text}\n${text}`);
  const commands = bodies.map((body) => curlOf("http://127.0.0.1/a", { headers: {}, body }));
  const input = `curl() { printf '%s\\0' "$5"; }\n${commands.join("\n")}`;
  expect(execFileSync("sh", { input, encoding: "utf8" }).split("\0")).toEqual([...bodies, ""]);
});

test("an attribute's line comes out of its header as it went in", () => {
  const property = fc.property(fc.stringMatching(/^[a-z0-9]{1,8}$/), awkward, (name, value) => {
    const { headers } = messageOf({ ...draft, attributes: `\n ${name} =${value}\r\n` }, "1");
    expect(decodeHeaderValue(headers[`ce-${name}`])).toBe(value.trim());
  });
  fc.assert(property, { seed: 7 });
});

test.each(["region", "Region=eu", "a b=c", "=x"])("the line %j is refused by name", (attributes) => {
  expect(() => messageOf({ ...draft, attributes }, "1")).toThrow(`Write "${attributes}" as name=value`);
});

const Tree = z.object({
  name: z.string(),
  get children() {
    return z.array(Tree);
  },
  get parent() {
    return Tree.nullable();
  },
});
const Money = z.object({ cents: z.int().min(50) }).meta({ id: "Money" });

test.each([
  [
    "formats and bounds",
    z.object({ to: z.email(), code: z.string().length(8), share: z.number().gt(0).lt(1) }),
  ],
  ["references", z.object({ net: Money, gross: Money })],
  ["recursion", Tree],
  ["a tuple", z.tuple([z.boolean(), z.enum(["a", "b"])])],
  ["an intersection", z.intersection(z.looseObject({ a: z.int() }), z.looseObject({ b: z.uuid() }))],
])("the prefilled data fits a schema with %s", (_, schema) => {
  const text = JSON.stringify(sampleValue(z.toJSONSchema(schema)));
  expect(schema.safeParse(JSON.parse(text)).error).toBeUndefined();
});

test("filters of every dialect are put into words, and into the form where they can be", () => {
  const filters = [
    { prefix: { type: "order." } },
    { any: [{ exact: { region: "eu" } }, { suffix: { source: "/shop" } }] },
    { not: { all: [{ exact: { test: "yes" } }, { cesql: "amount > 1" }] } },
  ];
  expect(describeFilters({ filters })).toEqual([
    "type = order.*",
    "(region = eu) or (source = */shop)",
    "not (test = yes and amount > 1)",
  ]);
  expect(wantedAttributes({ filters })).toEqual({ type: "order.", region: "eu" });
  expect(describeFilters({ filter: { attributes: { region: "" } } })).toEqual(["region is set"]);
  expect(describeFilters({})).toEqual(["every event"]);
});
