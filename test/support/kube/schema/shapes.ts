export const string = { type: "string" };
export const boolean = { type: "boolean" };
export const integer = { type: "integer" };
export const anyObject = { type: "object", "x-kubernetes-preserve-unknown-fields": true };
export const object = (properties, required?) => ({
  type: "object",
  properties,
  ...(required && { required }),
});
export const mapOf = (values) => ({ type: "object", additionalProperties: values });
export const listOf = (items) => ({ type: "array", items });
export const intOrString = { "x-kubernetes-int-or-string": true };
/** A list whose items server-side apply merges by these keys. */
export const keyedList = (items, ...keys) => ({
  ...listOf(items),
  "x-kubernetes-list-type": "map",
  "x-kubernetes-list-map-keys": keys,
});
export const strings = (...names) => Object.fromEntries(names.map((name) => [name, string]));

const ownerReference = {
  ...object(
    { ...strings("apiVersion", "kind", "name", "uid"), controller: boolean, blockOwnerDeletion: boolean },
    ["apiVersion", "kind", "name", "uid"],
  ),
  "x-kubernetes-map-type": "atomic",
};

/** A CRD says nothing about metadata: the API server supplies this part. */
export const objectMeta = object({
  ...strings(
    "name",
    "generateName",
    "namespace",
    "uid",
    "resourceVersion",
    "selfLink",
    "creationTimestamp",
    "deletionTimestamp",
  ),
  generation: integer,
  deletionGracePeriodSeconds: integer,
  labels: mapOf(string),
  annotations: mapOf(string),
  finalizers: { ...listOf(string), "x-kubernetes-list-type": "set" },
  ownerReferences: {
    ...listOf(ownerReference),
    "x-kubernetes-list-type": "map",
    "x-kubernetes-list-map-keys": ["uid"],
  },
  managedFields: listOf(anyObject),
});

/** The schema of one member of a map, whether named or not. */
export const memberSchema = (schema, key) =>
  schema?.properties && Object.hasOwn(schema.properties, key)
    ? schema.properties[key]
    : schema?.additionalProperties;
