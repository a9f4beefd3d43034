import { ApiError } from "../api/errors.ts";
import { PodLogs } from "../api/pod-logs.ts";
import { copy, equal, now } from "../objects.ts";
import { reconcileDeployment } from "./deployment.ts";
import { eventingControllers } from "./eventing.ts";
import { exposureControllers } from "./exposure.ts";
import { Injector } from "./injection.ts";
import { reconcileRevision } from "./revision.ts";
import { reconcileService } from "./service.ts";
import { serviceBindingControllers } from "./service-bindings.ts";

/** By resource: (object, world) => the status it should have now. */
const controllers = {
  "services.serving.knative.dev": reconcileService,
  "revisions.serving.knative.dev": reconcileRevision,
  "deployments.apps": reconcileDeployment,
  ...exposureControllers,
  ...eventingControllers,
  ...serviceBindingControllers,
};

/** Long enough that a client meets the stale and the in-progress statuses. */
const PASS_DELAY_MS = 10;

/** Runs every controller over every object, a moment after anything changes. */
export class Controllers {
  logs = new PodLogs();
  /** The uids whose status a test has set. */
  pinned = new Set();
  #memories = new Map();
  #claims = new Map();
  #injector = new Injector();
  #timers = new Set<any>();
  #scheduled = false;
  #stopped = false;
  #resources;
  #runRevision;

  constructor(resources, runRevision) {
    this.#resources = resources;
    this.#runRevision = runRevision;
    resources.mutators.add((object) => this.#injector.admit(object));
    resources.store.listeners.add(() => this.#schedule());
  }

  stop() {
    this.#stopped = true;
    for (const timer of this.#timers) clearTimeout(timer);
  }

  find(apiVersion, kind, namespace, name) {
    const type = this.#resources.catalog.byKind(apiVersion, kind);
    return type && this.#resources.store.get(type, namespace, name);
  }

  list(apiVersion, kind, namespace) {
    const type = this.#resources.catalog.byKind(apiVersion, kind);
    return type ? this.#resources.store.list(type, namespace) : [];
  }

  /** Whether this uid is the oldest living claimant of a name, such as a host. */
  firstSeen(name, uid) {
    const holder = this.#claims.get(name);
    if (holder === uid) return true;
    if (holder && this.#resources.store.all().some(({ object }) => object.metadata.uid === holder))
      return false;
    this.#claims.set(name, uid);
    return true;
  }

  /** An ordinary update. One that admission refuses is left for the next pass. */
  edit(object, manager, change) {
    if (equal(change(copy(object)), object)) return;
    try {
      this.#resources.patch(this.#targetOf(object), change, { manager, user: manager });
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
    }
  }

  remove(object) {
    this.#resources.delete(this.#targetOf(object));
  }

  #targetOf({ apiVersion, kind, metadata: { namespace, name } }) {
    return { type: this.#resources.catalog.byKind(apiVersion, kind), namespace, name };
  }

  resourceName(apiVersion, kind) {
    return this.#resources.catalog.byKind(apiVersion, kind)?.resource ?? kind;
  }

  kindOf(apiVersion, plural) {
    return this.#resources.catalog.byPlural(apiVersion, plural)?.kind;
  }

  create(object) {
    const type = this.#resources.catalog.byKind(object.apiVersion, object.kind);
    return this.#resources.create({ type, namespace: object.metadata.namespace }, object, {
      manager: "controller",
      user: "controller",
    });
  }

  report(object, status) {
    if (this.pinned.has(object.metadata.uid)) return;
    const conditions = status.conditions?.map((condition) => {
      const previous = object.status?.conditions?.find(
        ({ type, status }) => type === condition.type && status === condition.status,
      );
      return { ...condition, lastTransitionTime: previous?.lastTransitionTime ?? now() };
    });
    const type = this.#resources.catalog.byKind(object.apiVersion, object.kind);
    // Not every kind's status has this field: binding.operators.coreos.com's does not.
    const observedGeneration =
      conditions &&
      type.schema.properties.status?.properties?.observedGeneration &&
      object.metadata.generation;
    this.#resources.writeStatus(type, object, { ...status, observedGeneration, conditions });
  }

  /** A controller's private notes on one object. */
  memory({ metadata: { uid } }) {
    if (!this.#memories.has(uid)) this.#memories.set(uid, {});
    return this.#memories.get(uid);
  }

  after(ms, action) {
    const timer = setTimeout(() => {
      action();
      this.#schedule();
    }, ms);
    this.#timers.add(timer);
    return timer;
  }

  async runRevision(revision, settle) {
    try {
      settle((await this.#runRevision(copy(revision))) ?? {});
    } catch (error) {
      settle({ reason: "RunRevisionThrew", message: String(error?.stack ?? error) });
    }
    this.#schedule();
  }

  /** Whether a pass is due. */
  get busy() {
    return this.#scheduled;
  }

  #schedule() {
    if (this.#scheduled || this.#stopped) return;
    this.#scheduled = true;
    const timer = setTimeout(() => {
      this.#timers.delete(timer);
      this.#scheduled = false;
      this.#collectGarbage();
      this.#injector.reconcile(this.#resources.store.all(), this);
      for (const { type, object } of this.#resources.store.all()) {
        const reconcile = controllers[type.resource];
        if (reconcile && !this.pinned.has(object.metadata.uid)) this.report(object, reconcile(object, this));
      }
    }, PASS_DELAY_MS);
    this.#timers.add(timer);
  }

  #collectGarbage() {
    const everything = this.#resources.store.all();
    const byUid = new Map<string, any>(everything.map(({ object }) => [object.metadata.uid, object]));
    for (const { type, object } of everything) {
      const { name, namespace, ownerReferences = [] } = object.metadata;
      // An owner in another namespace counts as absent.
      const isPresent = ({ uid }) =>
        byUid.has(uid) && (byUid.get(uid).metadata.namespace ?? namespace) === namespace;
      const ownersGone = ownerReferences.length > 0 && !ownerReferences.some(isPresent);
      if (ownersGone || (namespace && !this.find("v1", "Namespace", undefined, namespace)))
        this.#resources.delete({ type, namespace, name });
    }
  }
}
