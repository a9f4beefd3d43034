import { BlockList, isIP, isIPv4 } from "node:net";
import { DOCKER_HUB } from "./reference.ts";

/** How far one registry's traffic may fall short of verified HTTPS. */
export interface TransportPolicy {
  readonly registry: string;
  /** Where to look for its API, in order. */
  readonly origins: readonly string[];
  readonly verifyCertificates: boolean;
  /** Also asked about each URL that the registry hands us: redirects, uploads, token services. */
  allows(url: URL): boolean;
  /** A public registry may not send the login to a private address. */
  allowsTokenService(realm: URL): boolean;
}

/** Base images come from these, and a flag meant for a private registry must not expose them. */
const NEVER_INSECURE = new Set([
  DOCKER_HUB,
  "gcr.io",
  "ghcr.io",
  "quay.io",
  "public.ecr.aws",
  "registry.access.redhat.com",
]);

const PRIVATE_NETWORKS = Object.entries({
  "0.0.0.0": 8,
  "10.0.0.0": 8,
  "127.0.0.0": 8,
  "169.254.0.0": 16,
  "172.16.0.0": 12,
  "192.168.0.0": 16,
  "::": 127,
  "fc00::": 7,
  "fe80::": 10,
});

export function policyFor(registry: string, insecureRequested: boolean): TransportPolicy {
  const host = registry === DOCKER_HUB ? "registry-1.docker.io" : registry;
  const [secure, plain] = [`https://${host}`, `http://${host}`];
  const insecure = insecureRequested && !NEVER_INSECURE.has(registry);
  const local = isLoopback(new URL(secure));
  return {
    registry,
    // Local registries are nearly always plain, and a TLS attempt first costs loading every CA.
    origins: local ? [plain, secure] : insecure ? [secure, plain] : [secure],
    verifyCertificates: !insecure,
    allows: (url: URL): boolean =>
      url.protocol === "https:" || (url.protocol === "http:" && (insecure || (local && isLoopback(url)))),
    allowsTokenService: (realm: URL): boolean => insecure || !isPrivate(realm) || isPrivate(new URL(secure)),
  };
}

function isPrivate(url: URL): boolean {
  const address = url.hostname.replace(/^\[|\]$/g, "");
  if (!isIP(address)) return isLoopback(url);
  const family = (text: string): "ipv4" | "ipv6" => (isIPv4(text) ? "ipv4" : "ipv6");
  const networks = new BlockList();
  for (const [network, prefix] of PRIVATE_NETWORKS) networks.addSubnet(network, prefix, family(network));
  return networks.check(address, family(address));
}

function isLoopback({ hostname }: URL): boolean {
  return (
    hostname === "localhost" || hostname === "[::1]" || (isIPv4(hostname) && hostname.startsWith("127."))
  );
}
