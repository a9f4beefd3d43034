import { expect, test, vi } from "vitest";
import * as z from "zod";
import { convertFields } from "../../../runtime/call/convert-fields.ts";
import { parseFields } from "../../../runtime/data/fields.ts";
import { Refusal } from "../../../runtime/errors.ts";
import { decodeMessage } from "../../../runtime/http/decode.ts";
import { readSettings } from "../../../runtime/settings.ts";
import { CE, EVENT, JSON_TYPE, STRUCTURED } from "../../support/app.ts";

// At these sizes, work that grows with the square would never end, so no clock is needed.
const { limits } = readSettings({});
const FORM = { "content-type": "application/x-www-form-urlencoded" };
const huge = (piece: string) => piece.repeat(limits.body / piece.length);

function outcome(headers: Record<string, string>, body: string) {
  try {
    decodeMessage(headers, Buffer.from(body), limits);
    return "read";
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return error.message.length < 400 ? "refused" : "refused at length";
  }
}

test.each<[Record<string, string>, string, string]>([
  [JSON_TYPE, "[", "refused"],
  [JSON_TYPE, '"\\\\', "refused"],
  [JSON_TYPE, " ", "refused"],
  [{}, " ", "read"],
  [FORM, "&", "read"],
  [FORM, "%", "read"],
  [FORM, "\r", "read"],
  [FORM, ".", "refused"],
])("10 MiB in %j of %j is %s", (headers, piece, expected) => {
  expect(outcome(headers, huge(piece))).toBe(expected);
});

test.each<[string, () => object, string]>([
  ["a quoted parameter", () => ({ datacontenttype: `a/b;c="${huge("a")}"`, data: "" }), "refused"],
  ["a long subtype", () => ({ datacontenttype: `a/${"b".repeat(60_000)}`, data: 1 }), "refused"],
  ["a source", () => ({ source: huge("a") }), "read"],
  ["a time", () => ({ time: `2025-01-31T09:30:00.${huge("1")}` }), "refused"],
  ["base64", () => ({ data_base64: `${huge("A")}!` }), "refused"],
  ["the name of a bad number", () => ({ [huge("a")]: 0.5 }), "refused"],
  ["the name of a bad string", () => ({ [huge("a")]: "\n" }), "refused"],
  ["the name of a bad map", () => ({ specversion: "0.3", [huge("a")]: { " ": 1 } }), "refused"],
])("an event with a huge value: %s", (_, members, expected) => {
  expect(outcome(STRUCTURED, JSON.stringify({ ...EVENT, ...members() }))).toBe(expected);
});

test.each(['"', "\\a", "%", ';a="', "; "])("64 KiB of %j in a header is read", (piece) => {
  const value = piece.repeat(65_000 / piece.length);
  expect(outcome({ ...CE, "ce-subject": `"${value}`, "content-type": `a/b;${value}` }, "a")).toBe("read");
});

test("a map of many headers is not copied for each", () => {
  const entries = Array.from({ length: 50_000 }, (_, index) => [`ce-m-k${index}`, "1"]);
  expect(outcome({ ...CE, "ce-specversion": "0.3", ...Object.fromEntries(entries) }, "")).toBe("read");
});

test("converting deep fields builds each level once", async () => {
  const fields = parseFields(`${"a.".repeat(200)}a=1`, limits);
  const built = vi.spyOn(Object, "fromEntries");
  await convertFields(z.any(), fields);
  const count = built.mock.calls.length;
  built.mockRestore();
  expect(count).toBeLessThan(400);
});
