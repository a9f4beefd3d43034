import { isIPv4 } from "node:net";
import { DOCKER_HUB } from "./reference.ts";

/** How far one registry's traffic may fall short of verified HTTPS. */
export interface TransportPolicy {
  /** Where to look for its API, in order. */
  readonly origins: readonly string[];
  readonly verifyCertificates: boolean;
  /** Also asked about each URL that the registry hands us: redirects, uploads, token services. */
  allows(url: URL): boolean;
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

export function policyFor(registry: string, insecureRequested: boolean): TransportPolicy {
  const host = registry === DOCKER_HUB ? "registry-1.docker.io" : registry;
  const [secure, plain] = [`https://${host}`, `http://${host}`];
  const insecure = insecureRequested && !NEVER_INSECURE.has(registry);
  const local = isLoopback(new URL(secure));
  return {
    // Local registries are nearly always plain, and a TLS attempt first costs loading every CA.
    origins: local ? [plain, secure] : insecure ? [secure, plain] : [secure],
    verifyCertificates: !insecure,
    allows: (url: URL): boolean =>
      url.protocol === "https:" || (url.protocol === "http:" && (insecure || (local && isLoopback(url)))),
  };
}

function isLoopback({ hostname }: URL): boolean {
  return (
    hostname === "localhost" || hostname === "[::1]" || (isIPv4(hostname) && hostname.startsWith("127."))
  );
}
