import { Ajv } from "ajv";
import { duplicates, isMap } from "../objects.ts";
import { memberSchema } from "./shapes.ts";

const ajv = new Ajv({
  allErrors: true,
  strict: false,
  validateFormats: false,
  validateSchema: false,
  code: { optimize: false },
});

/** Kubernetes' dialect as JSON Schema, with every object closed unless it preserves unknown fields. */
function toJsonSchema(schema) {
  if (!isMap(schema)) return schema;
  const { description: _, properties, items, additionalProperties, ...result } = schema;
  if (schema["x-kubernetes-int-or-string"])
    Object.assign(result, { type: ["integer", "string"], anyOf: undefined });
  if (schema.format === "int32")
    Object.assign(result, { minimum: schema.minimum ?? -(2 ** 31), maximum: schema.maximum ?? 2 ** 31 - 1 });
  if (items) result.items = toJsonSchema(items);
  if (properties)
    result.properties = Object.fromEntries(
      Object.entries(properties).map(([key, value]) => [key, toJsonSchema(value)]),
    );
  if (schema.type === "object")
    result.additionalProperties =
      toJsonSchema(additionalProperties) ?? Boolean(schema["x-kubernetes-preserve-unknown-fields"]);
  return result;
}

const validators = new WeakMap();

const dotted = (pointer) =>
  pointer
    .split("/")
    .slice(1)
    .map((part) =>
      /^\d+$/.test(part) ? `[${part}]` : `.${part.replaceAll("~1", "/").replaceAll("~0", "~")}`,
    )
    .join("");

function* duplicateKeys(schema, value, path) {
  if (isMap(value)) {
    for (const [key, member] of Object.entries(value))
      yield* duplicateKeys(memberSchema(schema, key), member, `${path}.${key}`);
  } else if (Array.isArray(value) && schema) {
    const keys = schema["x-kubernetes-list-map-keys"];
    const identify = (item) =>
      keys ? keys.map((key) => `${key}=${JSON.stringify(item?.[key])}`).join() : JSON.stringify(item);
    if (keys || schema["x-kubernetes-list-type"] === "set")
      for (const key of duplicates(value.map(identify)))
        yield { fault: "duplicate", path, message: `duplicate entries for key [${key}]` };
    for (const [index, item] of value.entries())
      yield* duplicateKeys(schema.items, item, `${path}[${index}]`);
  }
}

function describe({ keyword, instancePath, params, message }) {
  const path = dotted(instancePath);
  if (keyword === "additionalProperties")
    return {
      fault: "unknown",
      path: `${path}.${params.additionalProperty}`,
      message: "field not declared in schema",
    };
  if (keyword === "required")
    return { fault: "value", path: `${path}.${params.missingProperty}`, message: "Required value" };
  return { fault: keyword === "type" ? "type" : "value", path, message: `Invalid value: ${message}` };
}

/** Each fault is "unknown", "type", "duplicate" or "value"; each path starts with a dot. */
export function schemaFaults(schema, value) {
  if (!validators.has(schema)) validators.set(schema, ajv.compile(toJsonSchema(schema)));
  const validate = validators.get(schema);
  return [...(validate(value) ? [] : validate.errors.map(describe)), ...duplicateKeys(schema, value, "")];
}

/** Drops nulls and fills in the schema's defaults, in place, as the server does on decoding. */
export function applySchemaDefaults(schema, value) {
  if (!schema) return;
  if (Array.isArray(value)) for (const item of value) applySchemaDefaults(schema.items, item);
  if (!isMap(value)) return;
  for (const key of Object.keys(value))
    if (value[key] === null && memberSchema(schema, key)) delete value[key];
  for (const [key, member] of Object.entries<any>(schema.properties ?? {}))
    if (member.default !== undefined) value[key] ??= structuredClone(member.default);
  for (const [key, member] of Object.entries(value)) applySchemaDefaults(memberSchema(schema, key), member);
}
