import type { Resource } from "../manifests/resource.ts";

export const SERVING = "serving.knative.dev/v1";

export interface Condition {
  type: string;
  status: string;
  reason?: string;
  message?: string;
  observedGeneration?: number;
}

export interface OwnerReference {
  apiVersion: string;
  kind: string;
  name: string;
  uid?: string;
  controller?: boolean;
}

/** The fields that one writer has set. */
export interface ManagedFields {
  manager: string;
  operation: "Apply" | "Update";
  apiVersion?: string;
  subresource?: string;
  fieldsType?: string;
  fieldsV1?: object;
}

/** A resource as the cluster holds it. */
export interface LiveObject extends Resource {
  metadata: Resource["metadata"] & {
    generation?: number;
    uid?: string;
    resourceVersion?: string;
    creationTimestamp?: string;
    deletionTimestamp?: string;
    ownerReferences?: OwnerReference[];
    managedFields?: ManagedFields[];
  };
  status?: {
    observedGeneration?: number;
    conditions?: Condition[];
    url?: string;
    latestCreatedRevisionName?: string;
  };
}

/** The objects of one kind in one namespace. */
export interface Collection {
  apiVersion: string;
  kind: string;
  namespace?: string;
}

export interface ObjectRef extends Collection {
  name: string;
}

export function refOf({ apiVersion, kind, metadata }: Resource): ObjectRef {
  return { apiVersion, kind, namespace: metadata.namespace, name: metadata.name };
}

/** Empty for Kubernetes' core group. */
export function groupOf(apiVersion: string): string {
  return apiVersion.slice(0, Math.max(0, apiVersion.indexOf("/")));
}

export function titleOf({ kind, metadata }: Resource): string {
  return `${kind} ${metadata.name}`;
}

export function isKnativeService({ apiVersion, kind }: Resource): boolean {
  return apiVersion === SERVING && kind === "Service";
}

export function conditionOf(object: LiveObject, type: string): Condition | undefined {
  return object.status?.conditions?.find((condition) => condition.type === type);
}

export function isWorkload(resource: Resource): boolean {
  return isKnativeService(resource) || resource.kind === "Deployment";
}

export function isBinding({ kind }: Resource): boolean {
  return kind === "ServiceBinding" || kind === "SinkBinding";
}

/** A field deep inside an object whose shape the cluster decides. */
export function valueAt(value: unknown, ...path: string[]): unknown {
  return path.reduce((parent, key) => (parent as Record<string, unknown> | undefined)?.[key], value);
}
