const label = "[a-z0-9]([-a-z0-9]*[a-z0-9])?";
const subdomainPattern = new RegExp(`^${label}(\\.${label})*$`);

export const isSubdomain = (text = "") => text.length <= 253 && subdomainPattern.test(text);
export const isDnsLabel = (text = "") => text.length <= 63 && !text.includes(".") && isSubdomain(text);
export const isDns1035Label = (text = "") => isDnsLabel(text) && /^[a-z]/.test(text);
export const isLabelValue = (text) => text.length <= 63 && /^([A-Za-z0-9]([-\w.]*[A-Za-z0-9])?)?$/.test(text);

export function isQualifiedName(text) {
  const [name, prefix, ...extra] = text.split("/").reverse();
  return (
    name !== "" && isLabelValue(name) && extra.length === 0 && (prefix === undefined || isSubdomain(prefix))
  );
}

export function* labelAndAnnotationProblems({ labels = {}, annotations = {} }, path) {
  for (const [key, value] of Object.entries(labels)) {
    if (!isQualifiedName(key)) yield `${path}.labels: Invalid value: "${key}": not a qualified name`;
    if (!isLabelValue(value))
      yield `${path}.labels: Invalid value: "${value}": a valid label must be at most 63 alphanumeric characters, '-', '_' or '.', and must start and end with an alphanumeric character`;
  }
  for (const key of Object.keys(annotations))
    if (!isQualifiedName(key.toLowerCase()))
      yield `${path}.annotations: Invalid value: "${key}": not a qualified name`;
  if (Buffer.byteLength(Object.entries(annotations).flat().join("")) > 262144)
    yield `${path}.annotations: Too long: must have at most 262144 bytes`;
}

export function* metadataProblems(type, metadata) {
  const { name, namespace, ownerReferences = [] } = metadata;
  const [isValid, rule] = type.kind === "Namespace" ? [isDnsLabel, "label"] : [isSubdomain, "subdomain"];
  if (!name) yield "metadata.name: Required value: name or generateName is required";
  else if (!isValid(name))
    yield `metadata.name: Invalid value: "${name}": must be a lowercase RFC 1123 ${rule}`;
  if (namespace && !isDnsLabel(namespace))
    yield `metadata.namespace: Invalid value: "${namespace}": must be a lowercase RFC 1123 label`;
  yield* labelAndAnnotationProblems(metadata, "metadata");
  if (ownerReferences.some((owner) => !owner.uid))
    yield "metadata.ownerReferences.uid: Invalid value: uid must not be empty";
  if (ownerReferences.filter((owner) => owner.controller).length > 1)
    yield "metadata.ownerReferences: Invalid value: Only one reference can have Controller set to true";
}
