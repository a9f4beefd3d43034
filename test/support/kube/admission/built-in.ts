import { equal } from "../objects.ts";

export function defaultBuiltIn(object) {
  if (object.kind === "Namespace") object.status ??= { phase: "Active" };
  if (object.kind !== "Secret") return;
  object.type ||= "Opaque";
  for (const [key, text] of Object.entries<string>(object.stringData ?? {}))
    object.data = { ...object.data, [key]: Buffer.from(text).toString("base64") };
  delete object.stringData;
}

const requiredKeys = {
  "kubernetes.io/dockerconfigjson": [".dockerconfigjson"],
  "kubernetes.io/tls": ["tls.crt", "tls.key"],
};

export function* builtInProblems(object, old) {
  const { kind, data = {}, binaryData, type, spec } = object;
  for (const key of Object.keys({ ...data, ...binaryData }))
    if (!/^[-\w.]{1,253}$/.test(key))
      yield `data[${key}]: Invalid value: a valid config key must consist of alphanumeric characters, '-', '_' or '.'`;
  for (const key of requiredKeys[type] ?? [])
    if (data[key] === undefined) yield `data[${key}]: Required value`;
  if (old && type !== old.type) yield `type: Invalid value: "${type}": field is immutable`;
  if (
    old?.immutable &&
    !["immutable", "data", "binaryData"].every((field) => equal(object[field], old[field]))
  )
    yield "data: Forbidden: field is immutable when `immutable` is set";
  if (kind === "Pod" && !spec?.containers?.length) yield "spec.containers: Required value";
  if (kind !== "PersistentVolumeClaim") return;
  if (!spec?.accessModes?.length)
    yield "spec.accessModes: Required value: at least 1 access mode is required";
  if (!spec?.resources?.requests?.storage) yield "spec.resources[storage]: Required value";
}
