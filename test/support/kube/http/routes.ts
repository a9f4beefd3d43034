import { podSecurityViolation } from "../admission/pod-security.ts";
import { ApiError, badRequest, invalid, noSuchPath, unsupportedMediaType } from "../api/errors.ts";
import { jsonPatch, mergePatch } from "../api/patches.ts";
import { authorize } from "./access.ts";
import { list, watch } from "./collections.ts";
import { discover } from "./discovery.ts";
import { podLog } from "./pod-log.ts";
import { enforceRoles } from "./rbac.ts";

const APPLY = "application/apply-patch+yaml";
const patchers = { "application/json-patch+json": jsonPatch, "application/merge-patch+json": mergePatch };
const ok = (body) => ({ status: 200, body });
const isTrue = (value) => value === "true" || value === "1";
const notAllowed = () =>
  new ApiError(405, "MethodNotAllowed", "the server does not allow this method on the requested resource");

function findTarget(catalog, path) {
  const [, core, grouped, rest = ""] = /^\/(?:api\/(v1)|apis\/([^/]+\/[^/]+))\/(.+)$/.exec(path) ?? [];
  const parts = rest.split("/").map(decodeURIComponent);
  const namespace =
    parts[0] === "namespaces" && parts.length > 2 && parts[2] !== "status"
      ? parts.splice(0, 2)[1]
      : undefined;
  const [plural, name, subresource, ...extra] = parts;
  const type = catalog.byPlural(core ?? grouped, plural);
  if (!type || extra.length > 0 || (type.namespaced ? name && !namespace : namespace)) throw noSuchPath();
  if (
    subresource &&
    !(subresource === "status" && type.hasStatus) &&
    !(subresource === "log" && type.resource === "pods")
  )
    throw noSuchPath();
  return { type, namespace, name, subresource };
}

function isDryRun(value) {
  if (value !== undefined && value !== "All")
    throw badRequest(`dryRun: Unsupported value: "${value}": supported values: "All"`);
  return value === "All";
}

function patch(resources, target, { query, body, contentType }, options) {
  const badOptions = (problem) => invalid({ kind: "PatchOptions", group: "meta.k8s.io" }, "", [problem]);
  if (contentType === APPLY && !target.subresource) {
    if (!query.fieldManager) throw badOptions("fieldManager: Required value: is required for apply patch");
    const status = resources.find(target) ? 200 : 201;
    return { status, body: resources.apply(target, body, { ...options, force: isTrue(query.force) }) };
  }
  const patcher = patchers[contentType];
  if (!patcher) throw unsupportedMediaType([...Object.keys(patchers), APPLY]);
  if (query.force) throw badOptions("force: Forbidden: may not be specified for non-apply patch");
  return ok(resources.patch(target, (live) => patcher(live, body), options));
}

function remove(resources, target, { query, body }) {
  const options = { ...query, ...body, dryRun: isDryRun(query.dryRun ?? body?.dryRun?.[0]) };
  const { type, name } = target;
  if (!name) {
    const doomed = list(resources.store, target, query);
    for (const { metadata } of doomed.items) resources.delete({ ...target, name: metadata.name }, options);
    return ok(doomed);
  }
  const details = {
    name,
    group: type.group || undefined,
    kind: type.plural,
    uid: resources.get(target).metadata.uid,
  };
  return ok(
    resources.delete(target, options) ?? {
      kind: "Status",
      apiVersion: "v1",
      metadata: {},
      status: "Success",
      details,
    },
  );
}

/** Pod Security refuses only Pods; whoever writes a Deployment gets a warning. */
function warnings(resources, object) {
  if (object?.kind !== "Deployment") return undefined;
  const namespace = resources.find({
    type: resources.catalog.byKind("v1", "Namespace"),
    name: object.metadata.namespace,
  });
  const violation = podSecurityViolation(namespace, object.spec.template.spec, ["enforce", "warn"]);
  return violation && { warning: `299 - ${JSON.stringify(`would violate ${violation}`)}` };
}

/** Answers one authenticated request with { status, body } or { status, stream }. */
export function route(server, request) {
  const reply = answer(server, request);
  return request.method === "GET" ? reply : { ...reply, headers: warnings(server.resources, reply.body) };
}

function answer({ resources, logs, denials }, request): any {
  const { method, query, body, contentType, headers } = request;
  const path = request.path.replace(/\/$/, "");
  const document = method === "GET" && discover(resources.catalog.types, path);
  if (document) return ok(document);

  const target = findTarget(resources.catalog, path);
  authorize(denials, request, target, resources);
  if (request.account) enforceRoles(request, target, resources);
  if (method === "GET") {
    if (target.subresource === "log")
      return podLog(resources.get(target), { logs, store: resources.store }, query);
    if (target.name) return ok(resources.get(target));
    return isTrue(query.watch)
      ? { status: 200, stream: watch(resources.store, target, query) }
      : ok(list(resources.store, target, query));
  }
  if (target.subresource === "log" || (target.type.namespaced && !target.namespace)) throw notAllowed();
  if (method === "DELETE" && !target.subresource) return remove(resources, target, request);

  const manager = query.fieldManager ?? headers["user-agent"]?.split("/")[0] ?? "unknown";
  const options = { manager, user: "test-user", dryRun: isDryRun(query.dryRun) };
  if (method === "PATCH" && target.name) return patch(resources, target, request, options);
  if (method !== (target.name ? "PUT" : "POST")) throw notAllowed();
  const accepted = ["application/json", "application/yaml"];
  if (contentType && !accepted.includes(contentType)) throw unsupportedMediaType(accepted);
  return target.name
    ? ok(resources.update(target, body, options))
    : { status: 201, body: resources.create(target, body, options) };
}
