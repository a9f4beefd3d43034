export { isDeepStrictEqual as equal } from "node:util";

export const isMap = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/** A copy as it would come off the wire, so `undefined` members are gone. */
export const copy = (value) => (value === undefined ? undefined : JSON.parse(JSON.stringify(value)));

/** Kubernetes timestamps have whole seconds. */
export const now = () => new Date().toISOString().replace(/\.\d+Z$/, "Z");

export const groupOf = (apiVersion) => (apiVersion.includes("/") ? apiVersion.split("/")[0] : "");

export const duplicates = (values) => values.filter((value, index) => values.indexOf(value) !== index);

export function ownerReference({ apiVersion, kind, metadata: { name, uid } }) {
  return { apiVersion, kind, name, uid, controller: true, blockOwnerDeletion: true };
}
