import type { Cluster } from "./connect.ts";
import { SERVING } from "./objects.ts";

/** The deployed function's address; `undefined` if it is not deployed or has none yet. */
export async function serviceUrl(
  cluster: Cluster,
  namespace: string,
  name: string,
): Promise<string | undefined> {
  const service = await cluster.client.get({ apiVersion: SERVING, kind: "Service", namespace, name });
  return service?.status?.url;
}
