import { equal } from "../objects.ts";
import { schemaFaults } from "../schema/check.ts";

// A rule is a generator of problems, worded as Knative words them: "what is wrong: path".

export function* required(holder, path, ...fields) {
  for (const field of fields)
    if (!holder?.[field] || holder[field].length === 0) yield `missing field(s): ${path}.${field}`;
}

export function* forbidden(holder, path, ...fields) {
  for (const field of fields)
    if (holder?.[field] !== undefined) yield `must not set the field(s): ${path}.${field}`;
}

export function* exactlyOne(holder, path, fields) {
  const present = fields.filter((field) => holder[field] !== undefined);
  const paths = (names) => names.map((field) => `${path}.${field}`).join(", ");
  if (present.length === 0) yield `expected exactly one, got neither: ${paths(fields)}`;
  if (present.length > 1) yield `expected exactly one, got both: ${paths(present)}`;
}

/** Like the next two, this passes a value that is absent. */
export function* valid(value, path, test) {
  if (value !== undefined && !test(value)) yield `invalid value: ${value}: ${path}`;
}

export const oneOf = (value, path, allowed) => valid(value, path, () => allowed.includes(value));

export function* within(value, path, min, max = 2 ** 31 - 1) {
  if (value !== undefined && !(value >= min && value <= max))
    yield `expected ${min} <= ${value} <= ${max}: ${path}`;
}

export function* immutable(object, old, ...fields) {
  for (const field of fields)
    if (old && !equal(object.spec?.[field], old.spec?.[field]))
      yield `Immutable fields changed (-old +new): spec.${field}`;
}

export function* each(items, path, rule) {
  for (const [index, item] of (items ?? []).entries()) yield* rule(item, `${path}[${index}]`);
}

/** For parts that a CRD leaves open, but that the webhook decodes into a Go struct. */
export function* decodable(value, path, schema) {
  if (value === undefined) return;
  for (const fault of schemaFaults(schema, value))
    yield fault.fault === "unknown"
      ? `json: unknown field "${path}${fault.path}"`
      : `json: cannot decode ${path}${fault.path}: ${fault.message}`;
}

const secondsIn = { ns: 1e-9, us: 1e-6, µs: 1e-6, ms: 1e-3, s: 1, m: 60, h: 3600 };

/** The seconds in a Go duration such as "1m30s"; NaN if it is not one. */
export function goSeconds(text) {
  if (text === "0") return 0;
  const parts = [...text.matchAll(/(\d+(?:\.\d+)?)(ns|us|µs|ms|s|m|h)/g)];
  if (!text || parts.map(([part]) => part).join("") !== text) return Number.NaN;
  return parts.reduce((sum, [, amount, unit]) => sum + amount * secondsIn[unit], 0);
}
