import { randomUUID } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { ApiError } from "./api/errors.ts";
import { Resources } from "./api/resources.ts";
import { inVersion } from "./api/store.ts";
import { Controllers } from "./controllers/index.ts";
import type { Denial } from "./http/access.ts";
import { makeCertificates } from "./http/certificates.ts";
import { route } from "./http/routes.ts";
import { listen } from "./http/server.ts";
import { runKubectl, writeKubeconfig } from "./kubectl.ts";
import { Catalog } from "./schema/catalog.ts";

export { deployAsUpstream } from "./upstream.ts";

export interface ClusterOptions {
  namespaces?: string[];
  /** What is not served: "group", "group/version" or "plural.group". */
  without?: string[];
  /** The flags of Knative's config-features that are on, such as "kubernetes.podspec-fieldref". */
  features?: string[];
  /** Serves route.openshift.io too. */
  openShift?: boolean;
  /** No TLS and no login, as behind `kubectl proxy`: for tests that would spend their time on handshakes. */
  plainHttp?: boolean;
  latencyMs?: number;
  /** Runs a Revision (or a Deployment's ReplicaSet, in the same shape), or says why it fails. Without it all become Ready. */
  runRevision?: (
    revision,
    cluster,
  ) => Promise<{ url?: string; reason?: string; message?: string; logs?: string }>;
}

const asFixture = { manager: "test-setup", user: "test-admin" };
const namespaceNamed = (name) => ({ apiVersion: "v1", kind: "Namespace", metadata: { name } });

function createIn(resources, type, object) {
  const namespace = object.metadata?.namespace ?? "default";
  return resources.create({ type, namespace }, object, asFixture);
}

/** Starts a strict Kubernetes API server with Knative on it, in this process and on loopback. */
export async function startCluster({
  namespaces = ["default"],
  without,
  features = [],
  openShift = false,
  plainHttp = false,
  latencyMs,
  runRevision,
}: ClusterOptions = {}) {
  const catalog = new Catalog(without, { openShift });
  const denials = new Set<Denial>();
  const resources = new Resources(catalog, features);
  const controllers = new Controllers(resources, (revision) => runRevision?.(revision, cluster));
  const dir = mkdtempSync(join(tmpdir(), "funqy-kube-"));
  const { ca, cert, key } = plainHttp ? ({} as any) : await makeCertificates(dir);
  const token = randomUUID();
  const accounts = new Map<string, { namespace: string; name: string }>();
  const server = await listen({
    cert,
    key,
    token,
    accounts,
    latencyMs,
    route: (request) => route({ resources, logs: controllers.logs, denials }, request),
  });
  const kubeconfig = writeKubeconfig(dir, { url: server.url, ca, token });

  function typeOf(apiVersion, kind) {
    const type = catalog.byKind(apiVersion, kind);
    if (!type) throw new Error(`${apiVersion} ${kind} is not served`);
    return type;
  }

  const cluster = {
    url: server.url,
    kubeconfig,
    env: { KUBECONFIG: kubeconfig },
    ca,
    token,
    /** Every request so far: { method, path, query, headers, body, status }. */
    requests: server.requests,

    get: (apiVersion, kind, namespace, name) =>
      resources.find({ type: typeOf(apiVersion, kind), namespace, name }),

    list(apiVersion, kind, namespace?) {
      const type = typeOf(apiVersion, kind);
      return resources.store.list(type, namespace).map((object) => inVersion(type, object));
    },

    /** Goes through admission. A status is kept and pinned; a kind of an unknown group is served from now on. */
    create({ status, ...object }: any) {
      const { apiVersion, kind } = object;
      const type = catalog.byKind(apiVersion, kind) ?? catalog.addForeign(apiVersion, kind);
      const { namespace, name } = createIn(resources, type, object).metadata;
      if (status) cluster.setStatus(apiVersion, kind, namespace, name, status);
      return cluster.get(apiVersion, kind, namespace, name);
    },

    remove(apiVersion, kind, namespace, name) {
      resources.delete({ type: typeOf(apiVersion, kind), namespace, name });
    },

    /** Sets a status, which the controllers then leave alone. */
    setStatus(apiVersion, kind, namespace, name, status) {
      const type = typeOf(apiVersion, kind);
      const live = resources.get({ type, namespace, name });
      controllers.pinned.add(live.metadata.uid);
      resources.writeStatus(type, live, status);
    },

    /**
     * `fn(request, act)` may give { status, body, headers? }, "drop" or nothing; `act()` carries the
     * request out and gives the real answer. Returns the way to remove it.
     */
    intercept(fn) {
      server.interceptors.add(fn);
      return () => void server.interceptors.delete(fn);
    },

    /** Answers 403 as RBAC would. Returns the way to allow it again. */
    forbid(denial: Denial) {
      denials.add(denial);
      return () => void denials.delete(denial);
    },

    /** A token of a ServiceAccount, which may do only what the stored roles and bindings allow. */
    issueToken(namespace, name) {
      const issued = randomUUID();
      accounts.set(issued, { namespace, name });
      return issued;
    },

    revokeToken: (issued) => void accounts.delete(issued),

    /** Writes a line as the Pod's first container; with `previous`, as its run before the last restart. */
    appendLog(namespace, pod, line, options?: { time?: Date; previous?: boolean }) {
      const { uid } = resources.get({ type: typeOf("v1", "Pod"), namespace, name: pod }).metadata;
      controllers.logs.append(uid, line.endsWith("\n") ? line : `${line}\n`, options);
    },

    /** Every object of every kind. */
    all: () => resources.store.all().map(({ type, object }) => inVersion(type, object)),

    /** Resolves once the controllers have nothing left to do, but for deadlines and `runRevision`. */
    async settled() {
      for (let waits = 0; controllers.busy; waits++) {
        if (waits > 2000) throw new Error("the controllers never come to rest");
        await sleep(5);
      }
    },

    dropWatches: server.dropStreams,

    /** Forgets history: a watch or a list page from any earlier resourceVersion gets 410. */
    compact: () => resources.store.compact(),

    kubectl: (args, { input }: { input?: string } = {}) => runKubectl(dir, kubeconfig, args, input),

    async close() {
      controllers.stop();
      await server.close();
      rmSync(dir, { recursive: true, force: true });
    },
  };
  for (const name of namespaces) cluster.create(namespaceNamed(name));
  return cluster;
}

/** What a cluster would say against creating this object; empty if it would accept it. */
export function validateResource(object, { features = [] }: { features?: string[] } = {}): string[] {
  const catalog = new Catalog();
  const type = catalog.byKind(object.apiVersion, object.kind);
  if (!type) return [`no matches for kind "${object.kind}" in version "${object.apiVersion}"`];
  const resources = new Resources(catalog, features);
  try {
    if (type.namespaced)
      createIn(
        resources,
        catalog.byKind("v1", "Namespace"),
        namespaceNamed(object.metadata?.namespace ?? "default"),
      );
    createIn(resources, type, object);
    return [];
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    return (
      error.status.details?.causes?.map(({ field, message }) => `${field}: ${message}`) ??
      error.message.split("\n")
    );
  }
}
