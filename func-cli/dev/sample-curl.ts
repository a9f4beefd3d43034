interface Callable {
  url: string;
  sample: { name: string; inputSchema: unknown };
}

interface JsonSchema {
  type?: string | string[];
  format?: string;
  examples?: unknown[];
  default?: unknown;
  const?: unknown;
  enum?: unknown[];
  anyOf?: JsonSchema[];
  oneOf?: JsonSchema[];
  properties?: Record<string, JsonSchema>;
  items?: JsonSchema;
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
  ["email", "ann@example.com"],
  ["uri", "https://example.com/"],
  ["uuid", "3f2b8c1e-5a4d-4e6f-9b7a-1c2d3e4f5a6b"],
]);

/** A line to paste, which calls the first function with input made from its schema. */
export function sampleCurl({ url, sample }: Callable): string {
  const data = JSON.stringify(
    sample.inputSchema ? sampleOf(sample.inputSchema as JsonSchema) : { message: "hello" },
  );
  const address = `${url}/${encodeURIComponent(sample.name)}`;
  return `curl ${shellWord(address)} -H 'content-type: application/json' -d ${shellWord(data)}`;
}

function shellWord(text: string): string {
  return /^[\w:/.%-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

function sampleOf(schema: JsonSchema): unknown {
  const stated = schema.examples?.[0] ?? schema.default ?? schema.const ?? schema.enum?.[0];
  if (stated !== undefined) return stated;
  const choice = (schema.anyOf ?? schema.oneOf)?.[0];
  if (choice) return sampleOf(choice);
  switch ([schema.type].flat()[0]) {
    case "object":
      return Object.fromEntries(
        Object.entries(schema.properties ?? {}).map(([key, each]) => [key, sampleOf(each)]),
      );
    case "array":
      return schema.items ? Array(Math.min(schema.minItems || 1, 100)).fill(sampleOf(schema.items)) : [];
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

function sampleText({ minLength = 0, maxLength }: JsonSchema): string {
  return "hello".padEnd(Math.min(minLength, 100), "o").slice(0, maxLength);
}

/** The whole number nearest to 1 that fits, or else the middle of a range that holds none. */
function sampleNumber(schema: JsonSchema): number {
  const { minimum = -Infinity, exclusiveMinimum = -Infinity } = schema;
  const { maximum = Infinity, exclusiveMaximum = Infinity } = schema;
  const lowest = Math.max(Math.ceil(minimum), Math.floor(exclusiveMinimum) + 1);
  const highest = Math.min(Math.floor(maximum), Math.ceil(exclusiveMaximum) - 1);
  if (lowest <= highest) return Math.min(Math.max(1, lowest), highest);
  return (Math.max(minimum, exclusiveMinimum) + Math.min(maximum, exclusiveMaximum)) / 2;
}
