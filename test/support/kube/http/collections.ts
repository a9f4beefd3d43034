import { ApiError, badRequest } from "../api/errors.ts";
import { selector } from "../api/selectors.ts";
import { inVersion } from "../api/store.ts";

const expired = (store, version) =>
  new ApiError(410, "Expired", `too old resource version: ${version} (${store.compactedAt})`);

function readContinueToken(token) {
  const [, version, offset] = /^(\d+):(\d+)$/.exec(Buffer.from(token, "base64url").toString()) ?? [];
  if (!version) throw badRequest("continue key is not valid");
  return { version: Number(version), offset: Number(offset) };
}

/** Undoes later changes, since every page of a list shows the same moment. */
function objectsAt(store, type, version) {
  const key = ({ metadata }) => `${metadata.namespace}/${metadata.name}`;
  const objects = new Map<string, any>(store.list(type).map((object) => [key(object), object]));
  const later = store.history.filter(
    (change) => change.version > version && change.resource === type.resource,
  );
  for (const { before, after } of later.reverse()) {
    if (before) objects.set(key(before), before);
    else objects.delete(key(after));
  }
  return [...objects.keys()].sort().map((name) => objects.get(name));
}

export function list(store, { type, namespace }, query) {
  const { version, offset } = query.continue
    ? readContinueToken(query.continue)
    : { version: store.version, offset: 0 };
  if (version < store.compactedAt) throw expired(store, version);
  const matching = objectsAt(store, type, version).filter(selector(type, namespace, query));
  const end = offset + (Number(query.limit) || matching.length);
  // Items of a built-in list do not repeat their kind; those of a custom resource do.
  const item = (object) =>
    !type.builtIn ? inVersion(type, object) : { ...object, apiVersion: undefined, kind: undefined };
  return {
    apiVersion: type.apiVersion,
    kind: `${type.kind}List`,
    metadata: {
      resourceVersion: String(version),
      continue: end < matching.length ? Buffer.from(`${version}:${end}`).toString("base64url") : undefined,
    },
    items: matching.slice(offset, end).map(item),
  };
}

/** Returns the function that streams the watch into a response. */
export function watch(store, { type, namespace }, query) {
  const matches = selector(type, namespace, query);
  const since = Number(query.resourceVersion || 0);
  if (!Number.isInteger(since)) throw badRequest(`invalid resource version: ${query.resourceVersion}`);
  return (response) => {
    const send = (event, object) => response.write(`${JSON.stringify({ type: event, object })}\n`);
    const onChange = ({ resource, before, after }) => {
      if (resource !== type.resource || response.writableEnded) return;
      const was = before && matches(before);
      if (after && matches(after)) send(was ? "MODIFIED" : "ADDED", inVersion(type, after));
      else if (was) send("DELETED", inVersion(type, after ?? before));
    };
    if (since > 0 && since < store.compactedAt) {
      // The answer is 200: the 410 travels inside the stream.
      send("ERROR", expired(store, since).status);
      response.end();
      return;
    }
    if (since === 0) for (const after of store.list(type)) onChange({ resource: type.resource, after });
    else for (const change of store.history) if (change.version > since) onChange(change);
    store.listeners.add(onChange);
    const timer =
      Number(query.timeoutSeconds) > 0
        ? setTimeout(() => response.end(), query.timeoutSeconds * 1000)
        : undefined;
    response.on("close", () => {
      store.listeners.delete(onChange);
      clearTimeout(timer);
    });
  };
}
