import { ApiError } from "../api/errors.ts";
import { verbsOf } from "./access.ts";

function rulesOf(account, namespace, { catalog, store }) {
  const all = (kind, within?) => store.list(catalog.byKind("rbac.authorization.k8s.io/v1", kind), within);
  const bindings = [...all("ClusterRoleBinding"), ...(namespace ? all("RoleBinding", namespace) : [])];
  return bindings
    .filter(({ subjects = [], metadata }) =>
      subjects.some(
        (subject) =>
          subject.kind === "ServiceAccount" &&
          subject.name === account.name &&
          (subject.namespace ?? metadata.namespace) === account.namespace,
      ),
    )
    .flatMap(({ roleRef: { kind, name } }) => {
      const roles = all(kind, kind === "Role" ? namespace : undefined);
      return roles.find(({ metadata }) => metadata.name === name)?.rules ?? [];
    });
}

/** Judges a ServiceAccount's request by the roles and bindings that the cluster holds. */
export function enforceRoles(request, target, resources) {
  const { account, query } = request;
  const { type, namespace, subresource } = target;
  if (!resources.find({ type: resources.catalog.byKind("v1", "ServiceAccount"), ...account }))
    throw new ApiError(401, "Unauthorized", "Unauthorized");
  // A list or watch of exactly one name counts as a request for that name.
  const name = target.name ?? /^metadata\.name=([^,]+)$/.exec(query.fieldSelector ?? "")?.[1];
  const resource = subresource ? `${type.plural}/${subresource}` : type.plural;
  const has = (values, value) => values?.includes(value) || values?.includes("*");
  const rules = rulesOf(account, namespace, resources).filter(
    (rule) =>
      has(rule.apiGroups, type.group) &&
      has(rule.resources, resource) &&
      (!rule.resourceNames?.length || rule.resourceNames.includes(name)),
  );
  const verb = verbsOf(request, target, resources).find(
    (each) => !rules.some(({ verbs }) => has(verbs, each)),
  );
  if (!verb) return;
  const scope = namespace ? `in the namespace "${namespace}"` : "at the cluster scope";
  throw new ApiError(
    403,
    "Forbidden",
    `${type.resource} is forbidden: User "system:serviceaccount:${account.namespace}:${account.name}" cannot ${verb} resource "${resource}" in API group "${type.group}" ${scope}`,
  );
}
