import { cloudEvent, Funq, InvalidInput, RetryLater } from "funqy";
import { expect, test } from "vitest";
import { EVENT, serve } from "../../support/app.ts";
import { lambda } from "./rig.ts";

const echo = Funq((input) => input);
const placed = Funq({ trigger: "order.placed" }, (input) => ({ got: input }));
const only = (fn: () => unknown) => lambda({ f: Funq(fn) });

test.each([
  [{ n: 1 }],
  [0],
  ["text"],
  [[]],
  [null],
  [{ Records: [{ id: 1 }] }],
  [{ Records: [] }],
  [{ path: "/a" }],
])("%j is the lone function's plain input", async (payload) =>
  expect(await lambda({ echo }).invoke(payload)).toEqual(payload),
);

test("among several functions, plain JSON needs a selected one", async () => {
  expect(await lambda({ echo, placed }, { FUNQY_EXPORT: "placed" }).invoke(1)).toEqual({ got: 1 });
  await expect(lambda({ echo, placed }).invoke(1)).rejects.toThrow(/run\.export/);
});

test("a structured event is routed, and answered with one", async () => {
  const reply = await lambda({ echo, placed }).invoke({ ...EVENT, data: 1 });
  expect(reply).toMatchObject({ specversion: "1.0", type: "placed.output", data: { got: 1 } });
});

test.each([
  ["nothing", () => undefined, null],
  ["bytes", () => Uint8Array.of(0, 0xff, 0x80), "AP+A"],
  ["a Response", () => Response.json({ n: 1 }), { n: 1 }],
  ["an event", () => cloudEvent({ type: "t" }), expect.objectContaining({ type: "t", source: "f" })],
  [
    "a stream",
    async function* () {
      yield* [1, 2];
    },
    [1, 2],
  ],
])("returning %s gives JSON", async (_, fn, result) => {
  expect(await only(fn).invoke({})).toEqual(result);
});

test.each([
  ["InvalidInput", () => Promise.reject(new InvalidInput("No.")), "No."],
  ["RetryLater", () => Promise.reject(new RetryLater("Later.")), "Later."],
  [
    "FunctionFailed",
    () => Promise.reject(new Error("secret")),
    "The function failed. Its log has the cause.",
  ],
  ["FunctionFailed", () => 1n, "The function failed. Its log has the cause."],
  ["Timeout", () => new Promise(() => {}), "The function did not finish before Lambda's deadline."],
])("a failure is thrown as %s, with no stack", async (name, fn, message) => {
  await expect(only(fn).invoke({}, 300)).rejects.toMatchObject({
    name,
    message,
    stack: `${name}: ${message}`,
  });
});

test("the nesting limit holds, also far beyond the stack's depth", async () => {
  const deep = JSON.parse("[".repeat(100_000) + "]".repeat(100_000));
  await expect(lambda({ echo }).invoke(deep)).rejects.toThrow(/nesting limit/);
  await expect(lambda({ echo }, { FUNQY_LIMITS_DEPTH: "2" }).invoke([[[1]]])).rejects.toThrow(
    /nesting limit/,
  );
});

test("testApp invokes on Lambda, and says so on another platform", async () => {
  expect(await serve({ echo }, { platform: "lambda" }).invoke({ n: 1 })).toEqual({ n: 1 });
  await expect(serve({ echo }).invoke({})).rejects.toThrow(/"lambda"/);
});
