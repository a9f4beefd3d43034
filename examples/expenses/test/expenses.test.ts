import { testApp, testContext, testIssuer, testUser } from "funqy/testing";
import { afterAll, expect, test } from "vitest";
import * as functions from "../src/index.ts";

const expense = { id: "e-1", cents: 1250 };

const issuer = await testIssuer();
const app = testApp(functions, { env: issuer.env });
afterAll(() => app.close());

test("a manager may approve, but not pay", async () => {
  const headers = await issuer.headers({ upn: "m-7", groups: ["manager"] });
  expect((await app.call("approve", expense, { headers })).status).toBe(200);
  expect((await app.call("pay", expense, { headers })).status).toBe(403);
});

test("an approval names who gave it", () => {
  const context = testContext({ user: testUser({ name: "m-7", roles: ["manager"] }) });
  expect(functions.approve(expense, context)).toEqual({ id: "e-1", approvedBy: "m-7" });
});

test("only the policy needs no token", async () => {
  expect((await app.call("policy")).status).toBe(200);
  expect((await app.call("whoami")).status).toBe(401);
});
