import { Funq, onError } from "funqy";
import { cors, middleware } from "funqy/middleware";
import { openApi } from "funqy/openapi";
import { secureHeaders } from "hono/secure-headers";
import * as z from "zod";

const PRODUCTS = [
  { sku: "tea", cents: 450 },
  { sku: "mug", cents: 1200 },
];

class UnknownProduct extends Error {}

/** GET /product?sku=tea */
export const product = Funq({ input: z.object({ sku: z.string() }) }, ({ sku }) => {
  const found = PRODUCTS.find((each) => each.sku === sku);
  if (!found) throw new UnknownProduct(`There is no product "${sku}".`);
  return found;
});

/** GET /search?maxCents=500 */
export const search = Funq({ input: z.object({ maxCents: z.int() }) }, async function* ({ maxCents }) {
  for (const each of PRODUCTS) if (each.cents <= maxCents) yield each;
});

export const errors = onError((error) =>
  error instanceof UnknownProduct ? { status: 422, detail: error.message } : undefined,
);

export const browsers = cors({ origin: "https://shop.example" });
export const hardening = middleware(secureHeaders());

export const api = openApi({ title: "Catalog", version: "1.0.0" });
