import * as z from "zod";
import { explainUnknownKey, hasNoEffect } from "./other-keys.ts";
import { spellPatch } from "./patch-text.ts";
import { formatPath, type Path, type Problem } from "./problems.ts";
import { isMapping } from "./schema/values.ts";

export interface Findings {
  problems: Problem[];
  keysWithoutEffect: Path[];
}

/** A value in the file, and the same value with its numbers and booleans as they were typed. */
interface Found {
  value: unknown;
  spelling: unknown;
  path: Path;
}

/**
 * Reads YAML the way its author meant it, guided by the schema: an unquoted `1.10` is text where
 * text is wanted, and a blank key is an absent one. Keys outside the schema go to `findings`.
 */
export function conform(wrapped: z.core.$ZodType, found: Found, findings: Findings): unknown {
  const { value, spelling } = found;
  const schema = unwrap(wrapped, value);
  if (schema instanceof z.ZodString && typeof spelling === "string") return spelling;
  if (schema instanceof z.ZodArray && Array.isArray(value)) {
    return value.map((_, index) => conform(schema.element, child(found, index), findings));
  }
  if (!isMapping(value)) return value;
  if (formatPath(found.path) === "deploy.patch")
    return spellPatch(value, spelling, found.path, findings.problems);
  if (schema instanceof z.ZodObject) return conformObject(schema, found, Object.keys(value), findings);
  if (schema instanceof z.ZodRecord) {
    // zod would drop this key without a word, and a filter would match more than it says.
    if (Object.hasOwn(value, "__proto__")) {
      findings.problems.push({ path: [...found.path, "__proto__"], message: "is not a valid name" });
    }
    return Object.fromEntries(
      Object.keys(value).map((key) => [key, conform(schema.valueType, child(found, key), findings)]),
    );
  }
  return value;
}

function conformObject(schema: z.ZodObject, found: Found, keys: string[], findings: Findings): unknown {
  const result: Record<string, unknown> = {};
  for (const key of keys) {
    const entry = child(found, key);
    const { path, value } = entry;
    const field = Object.hasOwn(schema.shape, key) ? schema.shape[key] : undefined;
    if (field) {
      // Upstream writes "" for a setting that is not set.
      const blank = value === null || (value === "" && path.length <= 2);
      if (!blank) result[key] = conform(field, entry, findings);
    } else if (hasNoEffect(path)) {
      findings.keysWithoutEffect.push(path);
    } else if (value === null && Object.hasOwn(schema.shape, "value")) {
      // In { value: a,b } the "key" b is the tail of what may be a password.
      findings.problems.push({
        path: found.path,
        message: "has a key with no value. Quote a value that holds a comma",
      });
    } else {
      findings.problems.push({ path, message: explainUnknownKey(path, Object.keys(schema.shape)) });
    }
  }
  return result;
}

function unwrap(schema: z.core.$ZodType, value: unknown): z.core.$ZodType {
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodPrefault || schema instanceof z.ZodLazy) {
    return unwrap(schema.unwrap(), value);
  }
  if (!(schema instanceof z.ZodUnion)) return schema;
  const kinds = Array.isArray(value)
    ? [z.ZodArray]
    : isMapping(value)
      ? [z.ZodRecord, z.ZodObject]
      : [z.ZodString];
  return schema.options.find((option) => kinds.some((kind) => option instanceof kind)) ?? schema;
}

function child({ value, spelling, path }: Found, key: string | number): Found {
  return { value: Object(value)[key], spelling: Object(spelling)[key], path: [...path, key] };
}
