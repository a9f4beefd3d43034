import type { Discovery, Instance, ProviderContext } from "../types.ts";
import { readSettings } from "./kubernetes-api/settings.ts";
import { type ApiObject, WatchedList } from "./kubernetes-api/watched-list.ts";

interface Port {
  name?: string;
  port?: number;
}

interface Endpoint {
  addresses: string[];
  conditions?: { ready?: boolean };
  targetRef?: { name?: string };
  zone?: string;
}

interface EndpointSlice extends ApiObject {
  addressType: string;
  endpoints?: Endpoint[] | null;
  ports?: Port[] | null;
}

interface Service extends ApiObject {
  spec: { clusterIP?: string; ports?: Port[] };
}

/** A Service's ready pods, or its cluster IP. func-cli/manifests/grants.ts grants just what this reads. */
export function kubernetesDiscovery(context: ProviderContext): Discovery {
  const { application, namespace, ...source } = readSettings(context, "k8s");
  const portName = context.parameters.text("port-name");
  if (context.parameters.boolean("use-cluster-ip", false)) {
    const selector = { fieldSelector: `metadata.name=${application}` };
    return new WatchedList<Service>({
      ...source,
      selection: { group: "", resource: "services", namespace, selector },
      instancesOf: (services) => clusterIps(services, portName),
    });
  }
  const selector = { labelSelector: `kubernetes.io/service-name=${application}` };
  return new WatchedList<EndpointSlice>({
    ...source,
    selection: { group: "discovery.k8s.io", resource: "endpointslices", namespace, selector },
    instancesOf: (slices) => readyPods(slices, portName),
  });
}

function readyPods(slices: EndpointSlice[], portName: string | undefined): Instance[] {
  requirePort(
    slices.flatMap(({ ports }) => ports ?? []),
    portName,
  );
  const byPod = new Map<string, Instance>();
  // A dual-stack pod is in a slice of each family, and counts once, by its IPv4 address.
  const ipv4First = slices.toSorted(
    (a, b) => Number(b.addressType === "IPv4") - Number(a.addressType === "IPv4"),
  );
  for (const {
    metadata: { namespace, labels },
    endpoints,
    ports,
  } of ipv4First) {
    const port = portOf(ports, portName);
    // An endpoint's addresses are interchangeable, and one whose readiness is unknown counts as ready.
    for (const {
      addresses: [host],
      conditions,
      targetRef,
      zone,
    } of endpoints ?? []) {
      if (!port || !host || conditions?.ready === false) continue;
      const pod = targetRef?.name;
      const key = `${namespace}/${pod ?? host}/${port}`;
      const metadata = { ...labels, namespace, ...(pod && { pod }), ...(zone && { zone }) };
      if (!byPod.has(key)) byPod.set(key, { host, port, metadata });
    }
  }
  return [...byPod.values()];
}

function clusterIps(services: Service[], portName: string | undefined): Instance[] {
  const addressed = services.filter(({ spec }) => spec.clusterIP && spec.clusterIP !== "None");
  if (services.length > 0 && addressed.length === 0)
    throw new Error("its Service has no cluster IP, so turn use-cluster-ip off");
  requirePort(
    addressed.flatMap(({ spec }) => spec.ports ?? []),
    portName,
  );
  return addressed.flatMap(({ metadata: { namespace, labels }, spec: { clusterIP: host, ports } }) => {
    const port = portOf(ports, portName);
    return host && port ? [{ host, port, metadata: { ...labels, namespace } }] : [];
  });
}

function portOf(ports: Port[] | null | undefined, wanted: string | undefined): number | undefined {
  return ports?.find(({ name }) => wanted === undefined || name === wanted)?.port;
}

function requirePort(ports: Port[], wanted: string | undefined): void {
  if (wanted === undefined || ports.length === 0 || portOf(ports, wanted)) return;
  const names = new Set(ports.map(({ name }) => name || "one with no name"));
  throw new Error(`port-name is ${wanted}, but its Service's ports are: ${[...names].join(", ")}`);
}
