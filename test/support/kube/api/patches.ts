import { copy, equal, isMap } from "../objects.ts";
import { ApiError, badRequest } from "./errors.ts";

/** RFC 7386. */
export function mergePatch(target, patch) {
  if (!isMap(patch)) return patch;
  const members = new Map(isMap(target) ? Object.entries(target) : []);
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) members.delete(key);
    else members.set(key, mergePatch(members.get(key), value));
  }
  return Object.fromEntries(members);
}

const rejected = (why) =>
  new ApiError(422, "Invalid", `the server rejected our request due to an error in our request: ${why}`);

function locate(holder, pointer, { adding = false } = {}) {
  if (typeof pointer !== "string" || !/^(\/|$)/.test(pointer)) throw rejected(`bad path ${pointer}`);
  const keys = `root${pointer}`.split("/").map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));
  const key = keys.pop()!;
  const parent = keys.reduce(
    (node, step) => (node && Object.hasOwn(node, step) ? node[step] : undefined),
    holder,
  );
  if (isMap(parent) && (adding || Object.hasOwn(parent, key))) return { parent, key };
  if (Array.isArray(parent) && /^(\d+|-)$/.test(key)) {
    const index = key === "-" ? parent.length : Number(key);
    if (index < parent.length + Number(adding)) return { parent, key: index };
  }
  throw rejected(`missing path ${pointer}`);
}

/** RFC 6902. */
export function jsonPatch(target, operations) {
  if (!Array.isArray(operations)) throw badRequest("a JSON patch must be a list of operations");
  const holder = { root: copy(target) };
  const read = (pointer) => {
    const { parent, key } = locate(holder, pointer);
    return parent[key];
  };
  const add = (pointer, value) => {
    const { parent, key } = locate(holder, pointer, { adding: true });
    if (Array.isArray(parent)) parent.splice(key, 0, value);
    else parent[key] = value;
  };
  const take = (pointer) => {
    const { parent, key } = locate(holder, pointer);
    const value = parent[key];
    if (Array.isArray(parent)) parent.splice(key, 1);
    else delete parent[key];
    return value;
  };
  for (const { op, path, from, value } of operations) {
    if (op === "add") add(path, value);
    else if (op === "remove") take(path);
    else if (op === "move") add(path, take(from));
    else if (op === "copy") add(path, copy(read(from)));
    else if (op === "replace") {
      take(path);
      add(path, value);
    } else if (op !== "test") throw rejected(`unknown operation ${op}`);
    else if (!equal(read(path), value)) throw rejected(`testing value ${path} failed`);
  }
  return holder.root;
}
