import { anyObject, boolean, listOf, mapOf, object, string, strings } from "./shapes.ts";

const base64 = { type: "string", pattern: "^([A-Za-z0-9+/]{4})*([A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$" };

const claimSpec = object({
  accessModes: listOf({
    type: "string",
    enum: ["ReadWriteOnce", "ReadOnlyMany", "ReadWriteMany", "ReadWriteOncePod"],
  }),
  resources: object({ requests: anyObject, limits: anyObject }),
  selector: anyObject,
  dataSource: anyObject,
  dataSourceRef: anyObject,
  ...strings("storageClassName", "volumeMode", "volumeName"),
});

export const builtInKinds = [
  {
    kind: "Namespace",
    plural: "namespaces",
    shortNames: ["ns"],
    namespaced: false,
    fields: { spec: object({ finalizers: listOf(string) }), status: anyObject },
  },
  {
    kind: "Secret",
    plural: "secrets",
    fields: { data: mapOf(base64), stringData: mapOf(string), type: string, immutable: boolean },
  },
  {
    kind: "ConfigMap",
    plural: "configmaps",
    shortNames: ["cm"],
    fields: { data: mapOf(string), binaryData: mapOf(base64), immutable: boolean },
  },
  {
    kind: "ServiceAccount",
    plural: "serviceaccounts",
    shortNames: ["sa"],
    fields: {
      secrets: listOf(anyObject),
      imagePullSecrets: listOf(object({ name: string })),
      automountServiceAccountToken: boolean,
    },
  },
  {
    kind: "PersistentVolumeClaim",
    plural: "persistentvolumeclaims",
    shortNames: ["pvc"],
    fields: { spec: claimSpec, status: anyObject },
  },
  { kind: "Pod", plural: "pods", shortNames: ["po"], fields: { spec: anyObject, status: anyObject } },
];
