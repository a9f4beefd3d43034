// None of these kinds has conditions of its own.

function route({ metadata, spec: { host, path, wildcardPolicy } }, world) {
  const first = world.firstSeen(`${host}${path ?? ""}`, metadata.uid);
  const admitted = first
    ? { status: "True" }
    : {
        status: "False",
        reason: "HostAlreadyClaimed",
        message: `a route already exposes ${host} and is older`,
      };
  return {
    ingress: [
      { host, routerName: "default", wildcardPolicy, conditions: [{ type: "Admitted", ...admitted }] },
    ],
  };
}

export const exposureControllers = {
  services: () => ({ loadBalancer: {} }),
  "ingresses.networking.k8s.io": () => ({ loadBalancer: { ingress: [{ hostname: "ingress.example.com" }] } }),
  "routes.route.openshift.io": route,
};
