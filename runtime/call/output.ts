import type { StandardSchemaV1 } from "@standard-schema/spec";
import { cloudEvent, isEvent } from "../event/cloud-event.ts";
import { dataOf } from "../event/outgoing.ts";
import { describeIssues, validate } from "./schema.ts";

/** By its tag: touching the global `Response` would make Node load its whole fetch implementation. */
export function isResponse(value: unknown): value is Response {
  return (value as { [Symbol.toStringTag]?: string } | undefined)?.[Symbol.toStringTag] === "Response";
}

export function isStream(value: unknown): value is AsyncIterable<unknown> {
  return typeof (value as AsyncIterable<unknown> | undefined)?.[Symbol.asyncIterator] === "function";
}

/** The schema describes data: a value, an event's data, or each item of a stream. */
export async function checkOutput(schema: StandardSchemaV1, output: unknown): Promise<unknown> {
  if (isResponse(output)) return output;
  return isStream(output) ? checkItems(schema, output) : checkItem(schema, output);
}

async function* checkItems(schema: StandardSchemaV1, items: AsyncIterable<unknown>): AsyncGenerator<unknown> {
  for await (const item of items) yield await checkItem(schema, item);
}

async function checkItem(schema: StandardSchemaV1, item: unknown): Promise<unknown> {
  const result = await validate(schema, isEvent(item) ? dataOf(item) : item);
  if (result.issues)
    throw new TypeError(`The output does not fit the schema. ${describeIssues(result.issues)}`);
  return isEvent(item) ? cloudEvent({ ...item, data: result.value, data_base64: undefined }) : result.value;
}
