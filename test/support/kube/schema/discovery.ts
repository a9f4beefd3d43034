import { anyObject, boolean, integer, listOf, object, string, strings } from "./shapes.ts";

const group = "rbac.authorization.k8s.io";
const texts = listOf(string);
const role = {
  rules: listOf(
    object({ apiGroups: texts, resources: texts, resourceNames: texts, verbs: texts }, ["verbs"]),
  ),
};
const binding = (...required) => ({
  roleRef: object(strings("apiGroup", "kind", "name"), ["apiGroup", "kind", "name"]),
  subjects: listOf(object(strings("apiGroup", "kind", "name", "namespace"), ["kind", "name", ...required])),
});

export const accessKinds = [
  { group, kind: "Role", plural: "roles", fields: role },
  { group, kind: "RoleBinding", plural: "rolebindings", fields: binding() },
  { group, kind: "ClusterRole", plural: "clusterroles", namespaced: false, fields: role },
  {
    group,
    kind: "ClusterRoleBinding",
    plural: "clusterrolebindings",
    namespaced: false,
    fields: binding("namespace"),
  },
];

export const endpointSliceKind = {
  group: "discovery.k8s.io",
  kind: "EndpointSlice",
  plural: "endpointslices",
  fields: {
    addressType: { type: "string", enum: ["IPv4", "IPv6", "FQDN"] },
    endpoints: listOf(
      object(
        {
          addresses: texts,
          conditions: object({ ready: boolean, serving: boolean, terminating: boolean }),
          targetRef: anyObject,
          ...strings("hostname", "nodeName", "zone"),
        },
        ["addresses"],
      ),
    ),
    ports: listOf(object({ port: integer, ...strings("name", "protocol", "appProtocol") })),
  },
};
