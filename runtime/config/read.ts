import type { StandardSchemaV1 } from "@standard-schema/spec";
import { type Checked, type Issue, pathOf, validate } from "../call/schema.ts";
import { Gathering, type Slot } from "./gather.ts";
import type { ConfigSource } from "./lookup.ts";
import { origin } from "./origin.ts";
import { describe, type Shape } from "./shape.ts";

export interface Declaration {
  schema: StandardSchemaV1;
  shape: Shape;
  prefix: string;
}

/** The schema's output. If there are problems, they go to the source, and this is whatever was found. */
export function read({ schema, shape, prefix }: Declaration, source: ConfigSource): object {
  const gathering = new Gathering(source, shape, origin.isForMarkers === true);
  const input = Object(gathering.value(shape, prefix, [], true));
  const whole = `The settings ${prefix ? `under ${prefix}` : Object.keys(shape.properties ?? {}).join(", ")}`;
  let result: Checked | Promise<Checked>;
  try {
    result = validate(schema, input);
  } catch {
    result = Promise.resolve({ value: undefined });
  }
  // zod answers a check that throws by running again, asynchronously.
  if (result instanceof Promise) {
    result.catch((): void => {});
    source.report(`${whole} have a check or transform that throws, or is asynchronous.`);
    return input;
  }
  if (!result.issues) return Object(result.value);
  for (const issue of result.issues) {
    const slot = slotOf(issue, gathering.slots);
    if (slot) report(issue, slot, source);
    else source.report(`${whole} together fail a check of their schema.`);
  }
  return input;
}

function slotOf(issue: Issue, slots: Map<string, Slot>): Slot | undefined {
  for (const path = pathOf(issue).map(String); path.length > 0; path.pop()) {
    const slot = slots.get(JSON.stringify(path));
    if (slot) return slot;
  }
  return undefined;
}

function report(issue: Issue, { key, choices, isSet }: Slot, source: ConfigSource): void {
  const expected = Object(issue).code === "custom" ? "" : describe(choices);
  if (!isSet) source.missing(key);
  else source.refuse(key, expected ? `must be ${expected}` : "fails a check of its schema");
}
