const verbs = ["create", "delete", "deletecollection", "get", "list", "patch", "update", "watch"];
const unique = (values) => [...new Set<any>(values)];

/** Stable before beta before alpha, then the higher number. */
function versionRank(version) {
  const [, major, stage, minor = 0] = /^v(\d+)(?:(alpha|beta)(\d+))?$/.exec(version) ?? [];
  return ["alpha", "beta", undefined].indexOf(stage) * 1e6 + Number(major) * 1e3 + Number(minor);
}

function apiGroup(types, name) {
  const versions = unique(types.filter((type) => type.group === name).map((type) => type.version))
    .sort((a, b) => versionRank(b) - versionRank(a))
    .map((version) => ({ groupVersion: `${name}/${version}`, version }));
  return { name, versions, preferredVersion: versions[0] };
}

function apiResources({ plural, kind, namespaced, shortNames, categories, hasStatus }) {
  const subresource = (name, verbs) => ({
    name: `${plural}/${name}`,
    singularName: "",
    namespaced,
    kind,
    verbs,
  });
  return [
    { name: plural, singularName: kind.toLowerCase(), namespaced, kind, verbs, shortNames, categories },
    ...(hasStatus ? [subresource("status", ["get", "patch", "update"])] : []),
    ...(plural === "pods" ? [subresource("log", ["get"])] : []),
  ];
}

const rootOf = (type) => `${type.group ? "apis" : "api"}/${type.apiVersion}`;

/** kubectl leaves validation to the server once it sees `fieldValidation` on a kind's PATCH. */
function openApi(types) {
  const entry = (type) => [
    `/${rootOf(type)}${type.namespaced ? "/namespaces/{namespace}" : ""}/${type.plural}/{name}`,
    {
      patch: {
        "x-kubernetes-action": "patch",
        "x-kubernetes-group-version-kind": { group: type.group, version: type.version, kind: type.kind },
        parameters: ["dryRun", "fieldManager", "fieldValidation"].map((name) => ({
          name,
          in: "query",
          schema: { type: "string" },
        })),
        requestBody: { content: { "application/merge-patch+json": {}, "application/apply-patch+yaml": {} } },
        responses: { 200: { description: "OK" } },
      },
    },
  ];
  return {
    openapi: "3.0.0",
    info: { title: "Kubernetes", version: "v1.32.0" },
    paths: Object.fromEntries(types.map(entry)),
    components: { schemas: {} },
  };
}

/** The discovery document at a path, if there is one. */
export function discover(types, path) {
  const groups = unique(types.map((type) => type.group)).filter(Boolean);
  if (path === "/version")
    return {
      major: "1",
      minor: "32",
      gitVersion: "v1.32.0",
      gitCommit: "",
      gitTreeState: "clean",
      buildDate: "2024-12-11T00:00:00Z",
      goVersion: "go1.23.3",
      compiler: "gc",
      platform: "linux/amd64",
    };
  if (path === "/api") return { kind: "APIVersions", versions: ["v1"], serverAddressByClientCIDRs: [] };
  if (path === "/apis")
    return { kind: "APIGroupList", apiVersion: "v1", groups: groups.map((name) => apiGroup(types, name)) };
  if (path === "/openapi/v3")
    return {
      paths: Object.fromEntries(
        types.map(rootOf).map((root) => [root, { serverRelativeURL: `/openapi/v3/${root}` }]),
      ),
    };
  const group = groups.find((name) => path === `/apis/${name}`);
  if (group) return { kind: "APIGroup", apiVersion: "v1", ...apiGroup(types, group) };
  const served = types.filter((type) => path.replace(/^\/openapi\/v3/, "") === `/${rootOf(type)}`);
  if (served.length === 0) return undefined;
  if (path.startsWith("/openapi")) return openApi(served);
  return {
    kind: "APIResourceList",
    apiVersion: "v1",
    groupVersion: served[0].apiVersion,
    resources: served.flatMap(apiResources),
  };
}
