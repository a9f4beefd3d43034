import { testApp } from "funqy/testing";
import { afterAll, expect, test } from "vitest";
import * as functions from "../src/index.ts";

const app = testApp(functions);
afterAll(() => app.close());

test.each([
  { input: { name: "Ann" }, status: 200, data: { message: "Hello, Ann!" } },
  { input: undefined, status: 200, data: { message: "Hello, world!" } },
  { input: { name: "" }, status: 400, data: { issues: [{ path: "name" }] } },
])("$input gets $status", async ({ input, status, data }) => {
  expect(await app.call("greet", input)).toMatchObject({ status, data });
});

test("a query is input too", async () => {
  const response = await app.fetch("/greet?name=Ann");

  expect(await response.json()).toEqual({ message: "Hello, Ann!" });
});
