import { testApp } from "funqy/testing";
import { afterAll, expect, test } from "vitest";
import * as functions from "../src/index.ts";

const app = testApp(functions);
afterAll(() => app.close());

test.each([
  { sku: "tea", status: 200, data: { cents: 450 } },
  { sku: "cake", status: 422, data: { detail: 'There is no product "cake".' } },
])("$sku gets $status", async ({ sku, status, data }) => {
  expect(await app.call("product", { sku })).toMatchObject({ status, data });
});

test("a browser on the shop's origin can stream a search", async () => {
  const response = await app.fetch("/search?maxCents=500", { headers: { origin: "https://shop.example" } });

  expect(response.headers.get("access-control-allow-origin")).toBe("https://shop.example");
  expect(response.headers.get("x-content-type-options")).toBe("nosniff");
  expect(await response.text()).toBe('data: {"sku":"tea","cents":450}\n\n');
});
