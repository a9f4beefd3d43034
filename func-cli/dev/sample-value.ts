interface Schema {
  $ref?: string;
  type?: string | string[];
  format?: string;
  examples?: unknown[];
  default?: unknown;
  const?: unknown;
  enum?: unknown[];
  anyOf?: Schema[];
  oneOf?: Schema[];
  allOf?: Schema[];
  properties?: Record<string, Schema>;
  prefixItems?: Schema[];
  items?: Schema;
  minItems?: number;
  minLength?: number;
  maxLength?: number;
  minimum?: number;
  exclusiveMinimum?: number;
  maximum?: number;
  exclusiveMaximum?: number;
}

const FORMATS = new Map([
  ["date-time", "2025-01-31T09:30:00Z"],
  ["date", "2025-01-31"],
  ["time", "09:30:00"],
  ["email", "ann@example.com"],
  ["uri", "https://example.com/"],
  ["uuid", "3f2b8c1e-5a4d-4e6f-9b7a-1c2d3e4f5a6b"],
]);

/** A value to start from, which fits the JSON Schema unless that has a `pattern`. Recursion is left out. */
export function sampleValue(root: object): unknown {
  function sample(schema: Schema, above: Schema[]): unknown {
    if (above.includes(schema)) return undefined;
    const inner = (each: Schema): unknown => sample(each, [...above, schema]);
    const stated = schema.examples?.[0] ?? schema.default ?? schema.const ?? schema.enum?.[0];
    if (stated !== undefined) return stated;
    if (schema.$ref) return inner(resolve(schema.$ref, root));
    const choices = schema.anyOf ?? schema.oneOf;
    if (choices) return choices.map(inner).find((value) => value !== undefined);
    if (schema.allOf && !schema.type) {
      const parts = schema.allOf.map(inner);
      return typeof parts[0] === "object" ? Object.assign({}, ...parts) : parts[0];
    }
    switch ([schema.type].flat()[0]) {
      case "object":
        return Object.fromEntries(
          Object.entries(schema.properties ?? {}).map(([key, each]) => [key, inner(each)]),
        );
      case "array": {
        if (schema.prefixItems) return schema.prefixItems.map(inner);
        const item = schema.items ? inner(schema.items) : undefined;
        return item === undefined ? [] : Array(Math.min(schema.minItems || 1, 100)).fill(item);
      }
      case "integer":
      case "number":
        return sampleNumber(schema);
      case "boolean":
        return true;
      case "null":
        return null;
      default:
        return FORMATS.get(schema.format ?? "") ?? sampleText(schema);
    }
  }
  return sample(root, []) ?? null;
}

/** Only references within the schema are followed. */
function resolve(reference: string, root: object): Schema {
  const keys = reference
    .split("/")
    .slice(1)
    .map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));
  return keys.reduce<object>((node, key) => (node as Record<string, object>)[key] ?? {}, root);
}

function sampleText({ minLength = 0, maxLength }: Schema): string {
  return "hello".padEnd(Math.min(minLength, 100), "o").slice(0, maxLength);
}

/** The whole number nearest to 1 that fits, or else the middle of a range that holds none. */
function sampleNumber(schema: Schema): number {
  const { minimum = -Infinity, exclusiveMinimum = -Infinity } = schema;
  const { maximum = Infinity, exclusiveMaximum = Infinity } = schema;
  const lowest = Math.max(Math.ceil(minimum), Math.floor(exclusiveMinimum) + 1);
  const highest = Math.min(Math.floor(maximum), Math.ceil(exclusiveMaximum) - 1);
  if (lowest <= highest) return Math.min(Math.max(1, lowest), highest);
  return (Math.max(minimum, exclusiveMinimum) + Math.min(maximum, exclusiveMaximum)) / 2;
}
