import { isMap } from "../../runtime/is-map.ts";
import { type JsonSchema, mapRefs } from "./json-schema.ts";

const PREFIX = "#/components/schemas/";
const DEFINITION = /^#\/(\$defs|definitions)\/([^/]+)(.*)$/;

/** A schema's root or one of its definitions, by the reference that leads to it. */
type Parts = Map<string, { name: string; schema: unknown }>;

export function refTo(name: string): JsonSchema {
  return { $ref: PREFIX + name };
}

/** The document's named schemas. A validator's references mean its own root, so each is moved here. */
export class Components {
  readonly #schemas: Map<string, unknown>;
  readonly #nameByMeaning = new Map<string, string>();

  constructor(builtIn: Record<string, JsonSchema>) {
    this.#schemas = new Map(Object.entries(builtIn));
  }

  all(): JsonSchema {
    return Object.fromEntries(this.#schemas);
  }

  /** Gives a reference to the schema. If one of its own leads nowhere, it throws and adds nothing. */
  add(name: string, schema: JsonSchema): JsonSchema {
    const parts = partsOf(name, schema);
    const meanings = new Map([...reachable(parts, "#")].map((key) => [key, meaningOf(parts, key)]));
    const place = (ref: string): string => {
      if (!ref.startsWith("#")) return ref;
      const [key, rest] = splitRef(ref);
      const meaning = meanings.get(key) as string;
      const part = parts.get(key) as { name: string; schema: unknown };
      let placed = this.#nameByMeaning.get(meaning);
      if (placed === undefined) {
        placed = this.#freeName(part.name);
        // Named before its references are followed, which may lead back to it.
        this.#nameByMeaning.set(meaning, placed);
        this.#schemas.set(placed, true).set(placed, mapRefs(part.schema, place));
      }
      return PREFIX + placed + rest;
    };
    const root = parts.get("#")?.schema as JsonSchema;
    return { $ref: place(Object.keys(root).join() === "$ref" ? String(root.$ref) : "#") };
  }

  /** What a reference stands for. Anything but a whole named schema is given back as it is. */
  resolve(schema: unknown): JsonSchema {
    const seen = new Set<unknown>();
    let current = schema;
    while (isMap(current) && typeof current.$ref === "string" && !seen.has(current)) {
      seen.add(current);
      current = this.#schemas.get(current.$ref.slice(PREFIX.length)) ?? current;
    }
    return isMap(current) ? current : {};
  }

  #freeName(wanted: string): string {
    const base = wanted.replace(/[^\w.-]/g, "_");
    let name = base;
    for (let count = 2; this.#schemas.has(name); count++) name = `${base}_${count}`;
    return name;
  }
}

function partsOf(name: string, { $defs, definitions, ...root }: JsonSchema): Parts {
  const parts: Parts = new Map([["#", { name, schema: withoutBase(root) }]]);
  for (const [keyword, group] of Object.entries({ $defs, definitions })) {
    for (const [key, schema] of Object.entries(group ?? {})) {
      // zod numbers the definitions that have no id.
      const own = key.replace(/^__(?=schema\d+$)/, () => `${name}.`);
      parts.set(`#/${keyword}/${key}`, { name: own, schema: withoutBase(schema) });
    }
  }
  return parts;
}

/** An `$id` would change what the references inside it mean. */
function withoutBase(schema: unknown): unknown {
  if (!isMap(schema)) return schema;
  const { $schema, $id, ...rest } = schema;
  return rest;
}

/** The part that a reference leads into, and the pointer within that part. */
function splitRef(ref: string): [key: string, rest: string] {
  const [, keyword, token, rest = ""] = DEFINITION.exec(ref) ?? [];
  if (token === undefined) return /^#(\/|$)/.test(ref) ? ["#", ref.slice(1)] : [ref, ""];
  return [`#/${keyword}/${decodeURIComponent(token).replaceAll("~1", "/").replaceAll("~0", "~")}`, rest];
}

function reachable(parts: Parts, start: string): Set<string> {
  const keys = new Set([start]);
  for (const key of keys) {
    const part = parts.get(key);
    if (!part) throw new Error(`Its reference ${key} leads nowhere.`);
    mapRefs(part.schema, (ref) => {
      if (ref.startsWith("#")) keys.add(splitRef(ref)[0]);
      return ref;
    });
  }
  return keys;
}

/** Two definitions are one only if all that they refer to is the same too. */
function meaningOf(parts: Parts, key: string): string {
  return JSON.stringify([...reachable(parts, key)].map((each) => parts.get(each)));
}
