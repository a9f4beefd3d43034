import type { Listening } from "../../adapters/node/process.ts";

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
  minLength?: number;
  minimum?: number;
  exclusiveMinimum?: number;
  maximum?: number;
}

const FORMATS = new Map([
  ["date-time", "2025-01-31T09:30:00Z"],
  ["date", "2025-01-31"],
  ["email", "ann@example.com"],
  ["uri", "https://example.com/"],
  ["uuid", "3f2b8c1e-5a4d-4e6f-9b7a-1c2d3e4f5a6b"],
]);

/** A line to paste, which calls the first function with input made from its schema. */
export function sampleCurl({ url, sample }: Listening): string {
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
      return schema.items ? [sampleOf(schema.items)] : [];
    case "integer":
    case "number":
      return Math.min(
        Math.max(1, schema.minimum ?? 1, (schema.exclusiveMinimum ?? 0) + 1),
        schema.maximum ?? Infinity,
      );
    case "boolean":
      return true;
    case "null":
      return null;
    default:
      return FORMATS.get(schema.format ?? "") ?? "hello".padEnd(Math.min(schema.minLength ?? 0, 100), "o");
  }
}
