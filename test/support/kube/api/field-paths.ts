import { isMap } from "../objects.ts";
import { memberSchema } from "../schema/shapes.ts";

// A path is the steps of managedFields (`f:name`, `k:{"name":"a"}`, `v:"item"`), each ended by a newline,
// so that "is below" is a prefix test.
export const stepsOf = (path) => path.split("\n").slice(0, -1);

/** The separately owned parts of a value as [step, value, schema]; undefined when it is owned whole. */
export function partsOf(schema, value) {
  if (isMap(value) && schema?.["x-kubernetes-map-type"] !== "atomic")
    return Object.entries(value).map(([key, member]) => [`f:${key}`, member, memberSchema(schema, key)]);
  if (!Array.isArray(value)) return undefined;
  const listType = schema?.["x-kubernetes-list-type"];
  if (listType === "set") return value.map((item) => [`v:${JSON.stringify(item)}`, item, undefined]);
  if (listType !== "map") return undefined;
  const keys = schema["x-kubernetes-list-map-keys"].toSorted();
  const identity = (item) => JSON.stringify(Object.fromEntries(keys.map((key) => [key, item?.[key]])));
  return value.map((item) => [`k:${identity(item)}`, item, schema.items]);
}

/** The inverse of `partsOf`. */
export const assemble = (like, parts) =>
  Array.isArray(like)
    ? parts.map(([, value]) => value)
    : Object.fromEntries(parts.map(([step, value]) => [step.slice(2), value]));

const serverFields = [
  "name",
  "namespace",
  "uid",
  "resourceVersion",
  "generation",
  "creationTimestamp",
  "deletionTimestamp",
  "managedFields",
];
const neverOwned = new Set([
  "",
  "f:apiVersion\n",
  "f:kind\n",
  "f:metadata\n",
  ...serverFields.map((field) => `f:metadata\nf:${field}\n`),
]);

/** Every path in an object that can have an owner. A leaf has its value; a branch has its size. */
export function nodesOf(schema, value, path = "", nodes = new Map()) {
  const parts = partsOf(schema, value);
  if (!neverOwned.has(path)) nodes.set(path, parts ? { size: parts.length } : { value });
  for (const [step, part, partSchema] of parts ?? []) nodesOf(partSchema, part, `${path}${step}\n`, nodes);
  return nodes;
}

export function toFieldsV1(paths) {
  const root = {};
  // Longest first, so that a path with children is seen to need the "." that marks it as owned itself.
  for (const path of [...paths].sort().reverse()) {
    let node = root;
    for (const step of stepsOf(path)) node = node[step] ??= {};
    if (Object.keys(node).length > 0) node["."] = {};
  }
  return root;
}

export function fromFieldsV1(node, path = "") {
  const steps = Object.keys(node ?? {});
  if (steps.length === 0) return path ? [path] : [];
  return steps.flatMap((step) => (step === "." ? [path] : fromFieldsV1(node[step], `${path}${step}\n`)));
}

export function displayPath(path) {
  const display = (step) => {
    const text = step.slice(2);
    if (step.startsWith("f:")) return `.${text}`;
    if (step.startsWith("v:")) return `[=${text}]`;
    return `[${Object.entries(JSON.parse(text)).map(([key, value]) => `${key}=${JSON.stringify(value)}`)}]`;
  };
  return stepsOf(path).map(display).join("");
}
