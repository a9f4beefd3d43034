import { describe, expect, test } from "vitest";
import * as z from "zod";
import { platforms } from "../../adapters/testing/index.ts";
import { refusal, serveEcho, typed } from "./input-echo.ts";

const Item = z.object({ sku: z.string(), qty: z.number() });

describe.each(platforms)("on %s", (platform) => {
  test.each<[string, unknown]>([
    ["", undefined],
    ["a=1&b&c=x+y%2B&d=50%", { a: "1", b: "", c: "x y+", d: "50%" }],
    ["sites.home.city=Oslo&tag=x&tag=y", { sites: { home: { city: "Oslo" } }, tag: ["x", "y"] }],
    ["constructor.prototype.a=1", { constructor: { prototype: { a: "1" } } }],
  ])("with no schema, ?%s is text", async (query, expected) => {
    expect((await serveEcho(platform).queried(query)).input).toEqual(expected);
  });

  test.each<[string, z.ZodType, unknown]>([
    ["a=007", z.string(), "007"],
    ["a=-1.5e2", z.number(), -150],
    ["a=false", z.boolean(), false],
    ["a=9007199254740993", z.bigint(), 9007199254740993n],
    ["a=2025-01-31T09:30:00%2B01:00", z.date(), new Date("2025-01-31T08:30:00Z")],
    ["a=2025-01-31", z.date(), new Date("2025-01-31")],
    ["a=", z.number().optional(), undefined],
    ["a=null", z.number().nullable(), null],
    ["", z.number().default(3), 3],
    ["a=1", z.array(z.string()), ["1"]],
    ["a=1", z.array(z.number()), [1]],
    ["a=1&a=2", z.set(z.number()), new Set([1, 2])],
    ["a.x=1&a.y=2", z.record(z.string(), z.number()), { x: 1, y: 2 }],
    [
      "a.9.sku=1&a.1.sku=b&a.9.qty=1&a.1.qty=2",
      z.array(Item),
      [
        { sku: "1", qty: 1 },
        { sku: "b", qty: 2 },
      ],
    ],
    ["a.n=1", z.union([z.object({ n: z.number() }), z.object({ b: z.boolean() })]), { n: 1 }],
  ])("?%s takes zod's type (%#)", async (query, a, expected) => {
    expect((await serveEcho(platform, z.object({ a })).queried(query)).input).toEqual({ a: expected });
  });

  test.each<[string, z.ZodType, string]>([
    ["a=x", z.number(), "a: Invalid input: expected number, received string"],
    ["a=1", z.number().min(2), "a: Too small"],
    ["a=1.5", z.number().int(), "a: Invalid input: expected int"],
    ["a=9007199254740993", z.number(), "a: "],
    ["a.k.sku=x&a.k.qty=y", z.array(Item), "a.0.qty: "],
    ["a=1&a.b=2", z.any(), '"a" has both'],
    ["a.b=2&a=1", z.any(), '"a" has both'],
  ])("?%s is refused for its real fault", async (query, a, cause) => {
    const reply = await serveEcho(platform, z.object({ a })).request(`/echo?${query}`);
    expect(reply).toMatchObject(refusal(400, cause));
  });

  test("any Standard Schema gets its types, from a query or a form", async () => {
    const validate = async (value: any) => {
      const fits = {
        n: typeof value.n === "number",
        s: typeof value.s === "string",
        l: Array.isArray(value.l),
      };
      const issues = Object.entries(fits).flatMap(([key, ok]) =>
        ok ? [] : { message: "no", path: [{ key }] },
      );
      return issues.length > 0 ? { issues } : { value };
    };
    const app = serveEcho(platform, { "~standard": { version: 1, vendor: "test", validate } });
    await app.queried("n=1&s=2&l=3");
    await app.posted(typed("application/x-www-form-urlencoded"), "n=1&s=2&l=3");
    expect(app.calls.map(({ input }) => input)).toEqual(Array(2).fill({ n: 1, s: "2", l: ["3"] }));
  });
});
