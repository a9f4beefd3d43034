import { ApiError } from "../api/errors.ts";

/** Each part that is left out matches everything. A resource reads "secrets", "pods/log" or "plural.group". */
export interface Denial {
  verbs?: string[];
  resources?: string[];
  namespace?: string;
}

export function verbsOf({ method, query, contentType }, target, resources) {
  if (method === "GET") return [target.name ? "get" : ["true", "1"].includes(query.watch) ? "watch" : "list"];
  if (method === "DELETE") return [target.name ? "delete" : "deletecollection"];
  if (method !== "PATCH") return [method === "PUT" ? "update" : "create"];
  // An apply that creates its object needs both rights.
  return contentType === "application/apply-patch+yaml" && !resources.find(target)
    ? ["patch", "create"]
    : ["patch"];
}

/** Plays RBAC, which answers before anything looks at whether the object exists. */
export function authorize(denials: Set<Denial>, request, target, resources) {
  const { type, namespace, name, subresource } = target;
  const suffix = subresource ? `/${subresource}` : "";
  const denied = (verb) =>
    [...denials].some(
      (denial) =>
        (denial.verbs?.includes(verb) ?? true) &&
        (denial.resources?.includes(type.resource + suffix) ?? true) &&
        (!denial.namespace || !namespace || denial.namespace === namespace),
    );
  const verb = denials.size > 0 && verbsOf(request, target, resources).find(denied);
  if (!verb) return;
  const scope = namespace ? `in the namespace "${namespace}"` : "at the cluster scope";
  throw new ApiError(
    403,
    "Forbidden",
    `${type.resource}${name ? ` "${name}"` : ""} is forbidden: User "test-user" cannot ${verb} resource "${type.plural}${suffix}" in API group "${type.group}" ${scope}`,
    { name, group: type.group || undefined, kind: type.plural },
  );
}
