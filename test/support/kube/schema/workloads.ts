import { podSpec } from "./pod-spec.ts";
import {
  anyObject,
  boolean,
  integer,
  intOrString,
  keyedList,
  listOf,
  mapOf,
  object,
  objectMeta,
  string,
  strings,
} from "./shapes.ts";

const choice = (...values) => ({ ...string, enum: values });
const status = { ...anyObject, properties: { observedGeneration: integer } };

const replicated = {
  replicas: { ...integer, minimum: 0 },
  minReadySeconds: integer,
  selector: {
    ...object({ matchLabels: mapOf(string), matchExpressions: listOf(anyObject) }),
    "x-kubernetes-map-type": "atomic",
  },
  template: object({ metadata: objectMeta, spec: podSpec }, ["spec"]),
};

const deploymentSpec = object(
  {
    ...replicated,
    strategy: object({
      type: choice("RollingUpdate", "Recreate"),
      rollingUpdate: object({ maxSurge: intOrString, maxUnavailable: intOrString }),
    }),
    revisionHistoryLimit: integer,
    progressDeadlineSeconds: integer,
    paused: boolean,
  },
  ["selector", "template"],
);

const servicePort = object(
  {
    ...strings("name", "appProtocol"),
    protocol: { ...choice("TCP", "UDP", "SCTP"), default: "TCP" },
    port: { ...integer, minimum: 1, maximum: 65535 },
    targetPort: intOrString,
    nodePort: integer,
  },
  ["port"],
);
const serviceSpec = object({
  type: choice("ClusterIP", "NodePort", "LoadBalancer", "ExternalName"),
  selector: { ...mapOf(string), "x-kubernetes-map-type": "atomic" },
  ports: keyedList(servicePort, "port", "protocol"),
  ...strings("clusterIP", "externalName", "sessionAffinity", "ipFamilyPolicy", "loadBalancerClass"),
  ...strings("internalTrafficPolicy", "externalTrafficPolicy", "trafficDistribution"),
  clusterIPs: listOf(string),
  ipFamilies: listOf(string),
  externalIPs: listOf(string),
  publishNotReadyAddresses: boolean,
});

const backend = object({
  service: object({ name: string, port: object({ name: string, number: integer }) }, ["name", "port"]),
  resource: anyObject,
});
const ingressPath = object(
  { path: string, pathType: choice("Exact", "Prefix", "ImplementationSpecific"), backend },
  ["pathType", "backend"],
);
const ingressSpec = object({
  ingressClassName: string,
  defaultBackend: backend,
  tls: listOf(object({ hosts: listOf(string), secretName: string })),
  rules: listOf(object({ host: string, http: object({ paths: listOf(ingressPath) }, ["paths"]) })),
});

const routeTarget = object({ kind: choice("Service"), name: string, weight: integer }, ["name"]);
const routeSpec = object(
  {
    ...strings("host", "subdomain", "path"),
    to: routeTarget,
    alternateBackends: listOf(routeTarget),
    port: object({ targetPort: intOrString }, ["targetPort"]),
    wildcardPolicy: choice("None", "Subdomain"),
    tls: object(
      {
        termination: choice("edge", "passthrough", "reencrypt"),
        insecureEdgeTerminationPolicy: choice("Allow", "None", "Redirect", ""),
        ...strings("certificate", "key", "caCertificate", "destinationCACertificate"),
        externalCertificate: object({ name: string }),
      },
      ["termination"],
    ),
  },
  ["to"],
);

const kind = (group, kind, plural, spec, shortNames?) => ({
  group,
  kind,
  plural,
  shortNames,
  fields: { spec, status },
});

export const workloadKinds = [
  kind("", "Service", "services", serviceSpec, ["svc"]),
  kind("apps", "Deployment", "deployments", deploymentSpec, ["deploy"]),
  kind("apps", "ReplicaSet", "replicasets", object(replicated, ["selector"]), ["rs"]),
  kind("networking.k8s.io", "Ingress", "ingresses", ingressSpec, ["ing"]),
  kind("route.openshift.io", "Route", "routes", routeSpec),
];
