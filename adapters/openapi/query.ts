import { isMap } from "../../runtime/is-map.ts";
import type { Components } from "./components.ts";
import type { JsonSchema } from "./json-schema.ts";

/** Objects that share definitions can unfold into more keys than anyone would read. */
const MAX_FIELDS = 200;

const ANY_FIELDS = { name: "input", in: "query", explode: true, schema: { type: "object" } };

/** A GET's parameters, with nested fields as `owner.name`. Undefined if they cannot say all that is required. */
export function queryParameters(input: JsonSchema | undefined, components: Components): object[] | undefined {
  if (!input) return [ANY_FIELDS];
  let visited = 0;

  /** The schema, or what it may be besides null. */
  function choices(schema: unknown): JsonSchema[] {
    const resolved = components.resolve(schema);
    const union = resolved.anyOf ?? resolved.oneOf;
    if (!Array.isArray(union)) return [resolved];
    return union.map((each) => components.resolve(each)).filter(({ type }) => type !== "null");
  }

  function isScalar(schema: unknown): boolean {
    return choices(schema).every(({ type }) => ![type].flat().some((t) => t === "object" || t === "array"));
  }

  function fields(
    schema: unknown,
    path: string[],
    isRequired: boolean,
    above: unknown[],
  ): object[] | undefined {
    const [only, ...others] = choices(schema);
    if (++visited > MAX_FIELDS || !only) return undefined;
    if (others.length === 0 && isMap(only.properties)) {
      if (above.includes(only)) return undefined;
      const found: object[] = [];
      for (const [key, each] of Object.entries(only.properties)) {
        const isNeeded = Array.isArray(only.required) && only.required.includes(key);
        const inner = key.includes(".")
          ? undefined
          : fields(each, [...path, key], isRequired && isNeeded, [...above, only]);
        if (!inner && isNeeded) return undefined;
        found.push(...(inner ?? []));
      }
      return found;
    }
    if (path.length === 0) return only.type === "object" ? [{ ...ANY_FIELDS, schema }] : undefined;
    const isList = only.type === "array" && !only.prefixItems && isScalar(only.items);
    if (!isList && !isScalar(schema)) return undefined;
    const { description } = components.resolve(schema);
    return [{ name: path.join("."), in: "query", description, required: isRequired, schema }];
  }

  return fields(input, [], true, []);
}
