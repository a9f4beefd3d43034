import type { StandardJSONSchemaV1, StandardSchemaV1 } from "@standard-schema/spec";
import { isMap } from "../../runtime/is-map.ts";

export type JsonSchema = Record<string, unknown>;
export type Side = "input" | "output";

const HOLDS_SCHEMAS =
  /^(items|prefixItems|contains|additionalProperties|propertyNames|unevaluated(Items|Properties)|contentSchema|(all|any|one)Of|not|if|then|else)$/;
const HOLDS_NAMED_SCHEMAS = /^(properties|patternProperties|dependentSchemas|\$defs|definitions)$/;

/** Without these, one date or transform would cost a zod schema its whole description. */
const ZOD_OPTIONS = {
  unrepresentable: "any",
  override(node: { zodSchema: { _zod: { def: { type: string } } }; jsonSchema: JsonSchema }): void {
    if (node.zodSchema._zod.def.type === "date")
      Object.assign(node.jsonSchema, { type: "string", format: "date-time" });
  },
};

/** Throws if the validator has no Standard JSON Schema, or cannot express this schema in it. */
export function toJsonSchema(schema: StandardSchemaV1, side: Side): JsonSchema {
  const { vendor, jsonSchema } = schema["~standard"] as Partial<StandardJSONSchemaV1.Props>;
  if (!jsonSchema) throw new Error(`This ${vendor} schema does not implement Standard JSON Schema.`);
  const libraryOptions = vendor === "zod" ? ZOD_OPTIONS : undefined;
  // By way of text, so that what JSON cannot hold fails here and not in the whole document.
  return JSON.parse(JSON.stringify(jsonSchema[side]({ target: "draft-2020-12", libraryOptions })));
}

/** A copy with each reference changed. Data that looks like one, as in a `default`, stays as it is. */
export function mapRefs(schema: unknown, change: (ref: string) => string): unknown {
  if (Array.isArray(schema)) return schema.map((each) => mapRefs(each, change));
  if (!isMap(schema)) return schema;
  return mapValues(schema, (value, key) => {
    if (key === "$ref" && typeof value === "string") return change(value);
    if (HOLDS_NAMED_SCHEMAS.test(key) && isMap(value))
      return mapValues(value, (each) => mapRefs(each, change));
    return HOLDS_SCHEMAS.test(key) ? mapRefs(value, change) : value;
  });
}

function mapValues(object: JsonSchema, change: (value: unknown, key: string) => unknown): JsonSchema {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));
}
