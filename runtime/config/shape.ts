import type { StandardJSONSchemaV1, StandardSchemaV1 } from "@standard-schema/spec";

/** The part of JSON Schema that tells a schema's keys and types. */
export interface Shape {
  type?: string | string[];
  properties?: Record<string, Shape>;
  additionalProperties?: Shape | boolean;
  required?: string[];
  items?: Shape;
  prefixItems?: Shape[];
  anyOf?: Shape[];
  oneOf?: Shape[];
  allOf?: Shape[];
  $ref?: string;
  default?: unknown;
  enum?: unknown[];
  const?: unknown;
  format?: string;
  pattern?: string;
  minimum?: number;
  maximum?: number;
  exclusiveMinimum?: number;
  exclusiveMaximum?: number;
  minLength?: number;
  maxLength?: number;
  minItems?: number;
  maxItems?: number;
}

/** A variable's name does not say where its dots were, so the keys have to come from the schema. */
export function shapeOf(schema: StandardSchemaV1): Shape {
  const { jsonSchema } = Object(Object(schema)["~standard"]) as Partial<StandardJSONSchemaV1.Props>;
  if (!jsonSchema) {
    throw new TypeError(
      "config needs a schema that gives its JSON Schema, as those of zod and ArkType do. Wrap Valibot's in toStandardJsonSchema.",
    );
  }
  return jsonSchema.input({ target: "draft-2020-12", libraryOptions: { unrepresentable: "any" } });
}

/** The plain shapes that a union, an intersection or a reference stands for. */
export function choicesOf(shape: Shape, root: Shape, depth: number = 0): Shape[] {
  if (depth > 16) return [];
  const target = shape.$ref
    ?.split("/")
    .slice(1)
    .reduce((node: Shape, name) => Object(node)[name], root);
  const parts = target ? [target] : (shape.anyOf ?? shape.oneOf ?? shape.allOf);
  if (parts) return parts.flatMap((part) => choicesOf(part, root, depth + 1));
  return Array.isArray(shape.type) ? shape.type.map((type) => ({ ...shape, type })) : [shape];
}

/** In the schema's terms alone. A validator's own message may quote the value, or a part of it. */
export function describe(choices: Shape[]): string {
  const known = choices.flatMap((shape) => describeOne(shape) ?? []);
  return [...new Set(known)].join(" or ");
}

function describeOne(shape: Shape): string | undefined {
  const allowed = shape.enum ?? (shape.const === undefined ? undefined : [shape.const]);
  if (allowed) return allowed.length === 1 ? String(allowed[0]) : `one of ${allowed.join(", ")}`;
  const limited = (kind: string, ...limits: [number | undefined, string][]): string => {
    const set = limits.filter(([limit]) => Math.abs(limit ?? Number.NaN) < Number.MAX_SAFE_INTEGER);
    const words = set.map(([limit, text]) => text.replace("#", String(limit)));
    return words.length > 0 ? `${kind} (${words.join(", ")})` : kind;
  };
  switch (shape.type) {
    case "boolean":
      return "true or false";
    case "integer":
    case "number":
      return limited(
        shape.type === "integer" ? "a whole number" : "a number",
        [shape.minimum, "at least #"],
        [shape.exclusiveMinimum, "above #"],
        [shape.maximum, "at most #"],
        [shape.exclusiveMaximum, "below #"],
      );
    case "array":
      return limited("a list", [shape.minItems, "at least # items"], [shape.maxItems, "at most # items"]);
    case "string":
      return limited(
        shape.format
          ? `in the format ${shape.format}`
          : `text${shape.pattern ? ` like /${shape.pattern}/` : ""}`,
        [shape.minLength, "at least # characters"],
        [shape.maxLength, "at most # characters"],
      );
    default:
      return undefined;
  }
}
