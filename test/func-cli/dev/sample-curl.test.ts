import { expect, test } from "vitest";
import * as z from "zod";
import { sampleCurl } from "../../../func-cli/dev/sample-curl.ts";

test.each(
  Object.entries({
    formats: z.object({ a: z.email(), b: z.uuid(), c: z.url(), d: z.iso.datetime(), e: z.iso.date() }),
    choices: z.object({ a: z.enum(["x", "y"]), b: z.string().nullish(), c: z.boolean() }),
    lengths: z.object({ a: z.string().length(2), b: z.string().min(9), c: z.array(z.int()).min(3) }),
    wholes: z.object({ a: z.int().positive(), b: z.int().negative(), c: z.int().min(18), d: z.int().lt(1) }),
    fractions: z.object({ a: z.number().gt(0).lt(1), b: z.number().min(0.2).max(0.4) }),
  }),
)("the sample input fits a schema of %s", (_, schema) => {
  const sample = { name: "fn", inputSchema: z.toJSONSchema(schema, { io: "input" }) };
  const [, data] = /-d '(.*)'$/.exec(sampleCurl({ url: "http://127.0.0.1:1", sample }))!;
  expect(schema.safeParse(JSON.parse(data!)).error).toBeUndefined();
});
