import { copy, equal, now } from "../objects.ts";
import { ApiError } from "./errors.ts";
import { assemble, displayPath, fromFieldsV1, nodesOf, partsOf, stepsOf, toFieldsV1 } from "./field-paths.ts";

const readOwners = (entries = []) =>
  entries.map(({ fieldsV1, ...entry }) => ({ entry, paths: new Set<string>(fromFieldsV1(fieldsV1)) }));

function writeOwners(object, owners) {
  const entries = owners
    .filter(({ paths }) => paths.size > 0)
    .map(({ entry, paths }) => ({ ...entry, fieldsV1: toFieldsV1(paths) }));
  if (entries.length > 0) object.metadata.managedFields = entries;
  else delete object.metadata.managedFields;
}

function ownerNamed(owners, type, manager, operation) {
  let owner = owners.find(({ entry }) => entry.manager === manager && entry.operation === operation);
  if (!owner) {
    owner = {
      entry: { manager, operation, apiVersion: type.apiVersion, time: now(), fieldsType: "FieldsV1" },
      paths: new Set(),
    };
    owners.push(owner);
  }
  return owner;
}

function difference(schema, before, after) {
  const old = nodesOf(schema, before ?? {});
  const next = nodesOf(schema, after);
  return {
    changed: [...next.keys()].filter(
      (path) => !old.has(path) || !equal(old.get(path).value, next.get(path).value),
    ),
    removed: [...old.keys()].filter((path) => !next.has(path)),
  };
}

/** A create, PUT or ordinary patch never conflicts: it takes whatever it changes. Edits `object`. */
export function recordUpdate(type, live, object, manager) {
  const sent = object.metadata.managedFields;
  const owners = readOwners(sent?.length ? sent : live?.metadata.managedFields);
  const { changed, removed } = difference(type.schema, live, object);
  for (const { paths } of owners) for (const path of [...changed, ...removed]) paths.delete(path);
  const updater = ownerNamed(owners, type, manager, "Update");
  for (const path of changed) updater.paths.add(path);
  if (changed.length > 0) updater.entry.time = now();
  writeOwners(object, owners);
}

function merge(schema, live, applied) {
  const liveParts = partsOf(schema, live);
  const appliedParts = partsOf(schema, applied);
  if (!liveParts || !appliedParts) return applied;
  const liveValues = new Map(liveParts.map(([step, value]) => [step, value]));
  const merged = appliedParts.map(([step, value, partSchema]) => [
    step,
    merge(partSchema, liveValues.get(step), value),
  ]);
  const appliedSteps = new Set(merged.map(([step]) => step));
  // The applier decides the order of its own items; the others keep their places.
  const parts = liveParts.map((part) => (appliedSteps.has(part[0]) ? merged.shift() : part));
  return assemble(applied, [...parts, ...merged]);
}

/**
 * Removes what the applier dropped and nobody else holds. A field that the schema names goes whole once
 * nothing in it is owned, and takes with it whatever a webhook put there.
 */
function prune(schema, value, dropped, held, path = "") {
  const parts = partsOf(schema, value);
  if (!parts) return value;
  const kept = parts.flatMap(([step, part, partSchema]) => {
    const here = `${path}${step}\n`;
    if (!dropped.some((other) => other.startsWith(here))) return [[step, part]];
    const whole = dropped.includes(here) || (schema?.properties?.[step.slice(2)] && here !== "f:metadata\n");
    if (whole && !held.some((other) => other.startsWith(here))) return [];
    return [[step, prune(partSchema, part, dropped, held, here)]];
  });
  return assemble(value, kept);
}

function conflictError(conflicts) {
  const who = ({ manager, operation, apiVersion }) =>
    `"${manager}"${operation === "Update" ? ` using ${apiVersion}` : ""}`;
  const causes = conflicts.map(({ entry, path }) => ({
    reason: "FieldManagerConflict",
    message: `conflict with ${who(entry)}`,
    field: displayPath(path),
  }));
  const list = causes.map(({ message, field }) => `${message}: ${field}`).join("\n");
  return new ApiError(
    409,
    "Conflict",
    `Apply failed with ${causes.length} conflict${causes.length > 1 ? "s" : ""}: ${list}`,
    { causes },
  );
}

/** Server-side apply: the object that results, with its managedFields. */
export function mergeApplied(type, live, applied, { manager, force }) {
  const owners = readOwners(live?.metadata.managedFields);
  const applier = ownerNamed(owners, type, manager, "Apply");
  const others = owners.filter((owner) => owner !== applier);
  const claimed = [...nodesOf(type.schema, applied)]
    .filter(([path, { size }]) => !size || stepsOf(path).at(-1).startsWith("k:"))
    .map(([path]) => path);
  const dropped = [...applier.paths].filter((path) => !claimed.includes(path));
  const held = [...claimed, ...others.flatMap(({ paths }) => [...paths])];
  const object = copy(prune(type.schema, merge(type.schema, live, applied), dropped, held));

  const { changed, removed } = difference(type.schema, live, object);
  const conflicts = others.flatMap(({ entry, paths }) =>
    changed.filter((path) => paths.has(path)).map((path) => ({ entry, path })),
  );
  if (conflicts.length > 0 && !force) throw conflictError(conflicts);
  for (const { paths } of others) for (const path of [...changed, ...removed]) paths.delete(path);
  applier.paths = new Set(claimed);
  if (changed.length + removed.length > 0) applier.entry.time = now();
  writeOwners(object, owners);
  return object;
}
