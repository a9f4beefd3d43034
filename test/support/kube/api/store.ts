import { copy } from "../objects.ts";

const keyOf = (namespace, name) => `${namespace ?? ""}/${name}`;

/** Plays etcd: the objects and the history of their changes. What it hands out must not be edited. */
export class Store {
  version = 1;
  /** History at or before this version is gone. */
  compactedAt = 0;
  history: any[] = [];
  listeners = new Set<(change) => void>();
  #resources = new Map();

  get(type, namespace, name) {
    return this.#resources.get(type.resource)?.get(keyOf(type.namespaced ? namespace : "", name))?.object;
  }

  list(type, namespace?) {
    return [...(this.#resources.get(type.resource) ?? [])]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([, { object }]) => object)
      .filter((object) => !namespace || object.metadata.namespace === namespace);
  }

  /** Everything, as { type, object }. */
  all() {
    return [...this.#resources.values()].flatMap((objects) => [...objects.values()]);
  }

  put(type, object) {
    const { namespace, name } = object.metadata;
    const before = this.get(type, namespace, name);
    const after = this.#stamp(object);
    if (!this.#resources.has(type.resource)) this.#resources.set(type.resource, new Map());
    this.#resources.get(type.resource).set(keyOf(namespace, name), { type, object: after });
    this.#announce({ resource: type.resource, before, after });
    return after;
  }

  delete(type, object) {
    this.#resources.get(type.resource).delete(keyOf(object.metadata.namespace, object.metadata.name));
    this.#announce({ resource: type.resource, before: this.#stamp(object) });
  }

  compact() {
    this.history = [];
    this.compactedAt = ++this.version;
  }

  #stamp(object) {
    const stamped = copy(object);
    stamped.metadata.resourceVersion = String(++this.version);
    return stamped;
  }

  #announce(change) {
    this.history.push({ ...change, version: this.version });
    for (const listener of this.listeners) listener(change);
  }
}

/** The served versions of each kind share their fields, so converting only renames. */
export const inVersion = (type, object) => object && { ...copy(object), apiVersion: type.apiVersion };
