import type { StandardSchemaV1 } from "@standard-schema/spec";
import { type Fields, fieldsValue } from "../data/fields.ts";
import { isTimestamp } from "../event/attributes.ts";
import { type Checked, type Issue, pathOf, validate } from "./schema.ts";

/** One way to read a field. */
type Reading = { value: unknown } | { whole: Fields } | { entries: Map<string, Slot> } | { items: Slot[] };

interface Slot {
  readings: Reading[];
  chosen: number;
  /** No reading fitted. The slot is back at its first, so that the error speaks of what was sent. */
  exhausted: boolean;
}

const MAX_ROUNDS = 64;

/**
 * Converts a query or a form to a schema's types. A Standard Schema does not tell its types, so
 * each field that it complains of moves on to its next reading: text, number, list, and so on.
 */
export async function convertFields(schema: StandardSchemaV1, fields: Fields): Promise<Checked> {
  const root = slotFor(fields);
  for (let round = 1; ; round++) {
    const result = await validate(schema, currentValue(root));
    if (!result.issues || round === MAX_ROUNDS) return result;
    const refused = new Set(result.issues.filter(mayConcernType).map((issue) => slotAt(root, pathOf(issue))));
    const movable = [...refused].filter((slot): slot is Slot => slot !== undefined && !slot.exhausted);
    if (movable.length === 0) return result;
    for (const slot of movable) {
      slot.chosen = (slot.chosen + 1) % slot.readings.length;
      slot.exhausted = slot.chosen === 0;
    }
  }
}

/** Where the validator says that the type was right (zod's and valibot's words), its message stays. */
function mayConcernType({
  code,
  kind,
  expected,
}: Issue & { code?: unknown; kind?: unknown; expected?: unknown }): boolean {
  return (
    kind !== "validation" &&
    expected !== "int" &&
    !/^(too_|invalid_format|not_multiple_of|unrecognized_keys|custom)/.test(String(code))
  );
}

function slotFor(node: Fields | string[]): Slot {
  if (node instanceof Map) {
    const entries = new Map([...node].map(([key, child]) => [key, slotFor(child)]));
    // The last is for a union, which complains of the whole object and not of a field in it.
    // It is converted only if chosen: doing so at every level would cost the square of the depth.
    return slotOf([{ entries }, { items: [...entries.values()] }, { whole: node }]);
  }
  const lists = [
    { items: node.map((text) => slotOf(scalars(text))) },
    { value: new Set(node) },
    { value: new Set(node.map(likeliest)) },
  ];
  return slotOf(node.length === 1 ? [...scalars(node[0] as string), ...lists] : lists);
}

function slotOf(readings: Reading[]): Slot {
  return { readings, chosen: 0, exhausted: false };
}

function scalars(text: string): { value: unknown }[] {
  const values: unknown[] = [text];
  if (text === "") values.push(undefined, null);
  else if (text === "null") values.push(null);
  else if (text === "true" || text === "false") values.push(text === "true");
  else if (/^-?\d{1,100}$/.test(text)) {
    if (Number.isSafeInteger(Number(text))) values.push(Number(text));
    values.push(BigInt(text));
  } else if (/^-?(\d+(\.\d+)?|\.\d+)(e[+-]?\d+)?$/i.test(text)) {
    if (Number.isFinite(Number(text))) values.push(Number(text));
  } else if (isTimestamp(text) || isTimestamp(`${text}T00:00:00Z`)) values.push(new Date(text));
  return values.map((value) => ({ value }));
}

function likeliest(text: string): unknown {
  const converted = scalars(text)[1]?.value;
  return typeof converted === "number" || typeof converted === "boolean" ? converted : text;
}

function currentValue(slot: Slot): unknown {
  const reading = slot.readings[slot.chosen] as Reading;
  if ("value" in reading) return reading.value;
  if ("whole" in reading) return fieldsValue(reading.whole, likeliest);
  if ("items" in reading) return reading.items.map(currentValue);
  return Object.fromEntries([...reading.entries].map(([key, child]) => [key, currentValue(child)]));
}

function slotAt(root: Slot, path: PropertyKey[]): Slot | undefined {
  let slot: Slot | undefined = root;
  for (const key of path) {
    const reading: Reading | undefined = slot?.readings[slot.chosen];
    if (!reading || "value" in reading || "whole" in reading) return slot;
    slot = "items" in reading ? reading.items[Number(String(key))] : reading.entries.get(String(key));
  }
  return slot;
}
