import { randomBytes, randomUUID } from "node:crypto";
import { admit } from "../admission/index.ts";
import { podSecurityViolation } from "../admission/pod-security.ts";
import { copy, equal, isMap, now } from "../objects.ts";
import { applySchemaDefaults, schemaFaults } from "../schema/check.ts";
import { ApiError, alreadyExists, badRequest, conflict, invalid, notFound } from "./errors.ts";
import { mergeApplied, recordUpdate } from "./field-ownership.ts";
import { inVersion, Store } from "./store.ts";

const serverMetadata = ["uid", "creationTimestamp", "deletionTimestamp", "generation", "resourceVersion"];

const desiredState = ({ apiVersion: _version, metadata: _metadata, status: _status, ...rest }) => rest;

function withoutTimes(object) {
  const managedFields = object.metadata.managedFields?.map((entry) => ({ ...entry, time: "" }));
  return { ...object, metadata: { ...object.metadata, managedFields } };
}

/** The body as an object of the addressed type, namespace and name. */
function decode({ type, namespace, name }, body) {
  if (!isMap(body)) throw badRequest("the request body is not an object");
  // Only built-in kinds may leave out what the URL already says.
  const object = { ...(type.builtIn && { apiVersion: type.apiVersion, kind: type.kind }), ...copy(body) };
  if (object.apiVersion !== type.apiVersion)
    throw badRequest(
      `the API version in the data (${object.apiVersion}) does not match the expected API version (${type.apiVersion})`,
    );
  if (object.kind !== type.kind)
    throw badRequest(`the kind in the data (${object.kind}) does not match the expected kind (${type.kind})`);
  object.metadata ??= {};
  const { metadata } = object;
  if (!isMap(metadata)) throw badRequest("metadata is not an object");
  if (name && metadata.name !== name)
    throw badRequest(
      `the name of the object (${metadata.name ?? ""}) does not match the name on the URL (${name})`,
    );
  if (type.namespaced && (metadata.namespace || namespace) !== namespace)
    throw badRequest("the namespace of the provided object does not match the namespace sent on the request");
  if (type.namespaced) metadata.namespace = namespace;
  else delete metadata.namespace;
  return object;
}

/** The write verbs. A target is { type, namespace, name, subresource }; options are { manager, user, force, dryRun }. */
export class Resources {
  store = new Store();
  catalog;
  features;
  /** Mutating webhooks that depend on other objects; each edits the object in place. */
  mutators = new Set<(object) => void>();

  constructor(catalog, features) {
    this.catalog = catalog;
    this.features = features;
  }

  find({ type, namespace, name }) {
    return inVersion(type, this.store.get(type, namespace, name));
  }

  get(target) {
    const object = this.find(target);
    if (!object) throw notFound(target.type, target.name);
    return object;
  }

  create(target, body, options) {
    const object = decode(target, body);
    const { metadata } = object;
    if (metadata.resourceVersion)
      throw badRequest("resourceVersion should not be set on objects to be created");
    if (metadata.generateName)
      metadata.name ||= metadata.generateName + randomBytes(3).toString("hex").slice(1);
    return this.#replace(target, undefined, object, options);
  }

  update(target, body, options) {
    const object = decode(target, body);
    const live = this.get(target);
    if (!target.type.builtIn && !object.metadata.resourceVersion)
      throw invalid(target.type, target.name, [
        "metadata.resourceVersion: Invalid value: 0x0: must be specified for an update",
      ]);
    return this.#replace(target, live, object, options);
  }

  patch(target, edit, options) {
    const live = this.get(target);
    return this.#replace(target, live, decode(target, edit(copy(live))), options);
  }

  apply(target, body, options) {
    const { type, namespace, name } = target;
    if (!body?.apiVersion || !body.kind) throw badRequest("an applied object needs apiVersion and kind");
    const applied = decode(target, body);
    if (applied.metadata.managedFields) throw badRequest("metadata.managedFields must be nil");
    const checked = copy(applied);
    applySchemaDefaults(type.schema, checked);
    const faults = schemaFaults(type.schema, checked).filter(({ fault }) => fault !== "value");
    if (faults.length > 0) {
      const list = faults.map(({ path, message }) => `${path}: ${message}`).join("\n");
      // A real server also answers 500 here, although no retry can help.
      throw new ApiError(
        500,
        undefined,
        `failed to create typed patch object (${namespace ?? ""}/${name}; ${type.group}/${type.version}, Kind=${type.kind}): ${list}`,
      );
    }
    if (type.hasStatus) delete applied.status;
    // The keys of a list item include its defaults, such as a port's protocol.
    if (type.builtIn) applySchemaDefaults(type.schema, applied);
    const live = this.find(target);
    const object = mergeApplied(type, live, applied, options);
    applySchemaDefaults(type.schema, object);
    return this.#commit(type, live, object, options);
  }

  /** Returns the object if finalizers keep it for now. */
  delete(target, { preconditions = {}, propagationPolicy, dryRun } = {} as any) {
    const { type, name } = target;
    const live = this.get(target);
    for (const [field, label] of [
      ["uid", "UID"],
      ["resourceVersion", "ResourceVersion"],
    ]) {
      const [wanted, actual] = [preconditions?.[field], live.metadata[field]];
      if (wanted && wanted !== actual)
        throw conflict(
          type,
          name,
          `Precondition failed: ${label} in precondition: ${wanted}, ${label} in object meta: ${actual}`,
        );
    }
    if (dryRun) return undefined;
    if (propagationPolicy === "Orphan") this.#orphanDependents(live.metadata.uid);
    if (!live.metadata.finalizers?.length) return this.store.delete(type, live);
    if (live.metadata.deletionTimestamp) return live;
    live.metadata.deletionTimestamp = now();
    return this.store.put(type, live);
  }

  writeStatus(type, live, status) {
    return equal(live.status, copy(status)) ? live : this.store.put(type, { ...live, status });
  }

  #orphanDependents(uid) {
    for (const { type, object } of this.store.all()) {
      const references = object.metadata.ownerReferences ?? [];
      const kept = references.filter((owner) => owner.uid !== uid);
      if (kept.length < references.length)
        this.store.put(type, {
          ...object,
          metadata: { ...object.metadata, ownerReferences: kept.length ? kept : undefined },
        });
    }
  }

  #replace({ type, subresource }, live, object, options) {
    applySchemaDefaults(type.schema, object);
    const faults = schemaFaults(type.schema, object);
    const unknown = faults
      .filter(({ fault }) => fault === "unknown")
      .map(({ path }) => `unknown field "${path.slice(1)}"`);
    if (unknown.length > 0)
      throw badRequest(
        `${type.kind} in version "${type.version}" cannot be handled as a ${type.kind}: strict decoding error: ${unknown.join(", ")}`,
      );
    if (faults.length > 0)
      throw invalid(
        type,
        object.metadata.name,
        faults.map(({ path, message }) => `${path.slice(1)}: ${message}`),
      );
    if (subresource === "status") {
      this.#checkCurrent(type, live, object);
      return options.dryRun
        ? { ...live, status: object.status }
        : this.writeStatus(type, live, object.status);
    }
    if (type.hasStatus) delete object.status;
    if (live?.status) object.status = live.status;
    recordUpdate(type, live, object, options.manager);
    return this.#commit(type, live, object, options);
  }

  #checkCurrent(type, live, { metadata: { name, resourceVersion, uid } }) {
    if (resourceVersion && resourceVersion !== live.metadata.resourceVersion)
      throw conflict(
        type,
        name,
        "the object has been modified; please apply your changes to the latest version and try again",
      );
    if (uid && uid !== live.metadata.uid)
      throw conflict(
        type,
        name,
        `Precondition failed: UID in precondition: ${uid}, UID in object meta: ${live.metadata.uid}`,
      );
  }

  #commit(type, live, object, { user, dryRun }) {
    const { metadata } = object;
    if (live) this.#checkCurrent(type, live, object);
    const namespace = { type: this.catalog.byKind("v1", "Namespace"), name: metadata.namespace };
    if (!live && type.namespaced) this.get(namespace);
    for (const mutate of this.mutators) mutate(object);
    admit(type, object, { old: live, user, features: this.features });
    const violation =
      !live && type.resource === "pods" && podSecurityViolation(this.get(namespace), object.spec);
    if (violation)
      throw new ApiError(403, "Forbidden", `pods "${metadata.name}" is forbidden: violates ${violation}`);
    if (!live && this.store.get(type, metadata.namespace, metadata.name))
      throw alreadyExists(type, metadata.name);

    const assigned = live?.metadata ?? {
      uid: randomUUID(),
      creationTimestamp: now(),
      generation: type.group ? 1 : undefined,
    };
    for (const field of serverMetadata) metadata[field] = assigned[field];
    const next = copy(object);
    if (live && equal(withoutTimes(live), withoutTimes(next))) return live;
    if (live && type.group && !equal(desiredState(live), desiredState(next))) next.metadata.generation++;
    if (dryRun) return next;
    if (!metadata.deletionTimestamp || metadata.finalizers?.length) return this.store.put(type, next);
    this.store.delete(type, next);
    return next;
  }
}
