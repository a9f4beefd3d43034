import { checkCluster } from "../cluster/check.ts";
import type { Cluster } from "../cluster/connect.ts";
import { hasStatus } from "../cluster/failures.ts";
import { isWorkload, refOf, titleOf, valueAt } from "../cluster/objects.ts";
import { CliError, messageOf } from "../errors.ts";
import { ALL, namedAccount, RBAC, SCOPES_ANNOTATION } from "../manifests/grants.ts";
import type { Resource } from "../manifests/resource.ts";
import type { FuncConfig } from "../project/index.ts";
import type { Reporter } from "../reporter.ts";

interface Request {
  config: FuncConfig;
  namespace: string;
  reporter: Reporter;
}

/**
 * Tries the grants, storing nothing. If the deployer may not make them, an account that func.yaml
 * names is taken to be an administrator's affair, and the answer is false. With no such account it fails.
 */
export async function mayGrant(cluster: Cluster, grants: Resource[], request: Request): Promise<boolean> {
  if (grants.length === 0) return true;
  const { config, namespace, reporter } = request;
  const account = namedAccount(config);
  await checkCluster(cluster, grants);
  if (account) await warnIfUnmounted(cluster, account, request);
  const refusals = await Promise.all(grants.map((grant) => refusalOf(cluster, grant)));
  const refused = refusals.find((refusal) => refusal !== undefined);
  if (!refused) return true;

  const problem = `The function's discovery needs permissions that you may not grant: ${refused}`;
  const command = `\`func manifests -n ${namespace}\``;
  if (!account) {
    throw new CliError(problem, {
      hint: `To grant a permission you must hold it, and may write roles and their bindings there. Or set deploy.serviceAccountName, and have an administrator create that account and apply the roles and bindings that ${command} then prints.`,
    });
  }
  reporter.warn(
    `${problem}\nDeploying without them. Discovery works only if ${account} already has the roles that ${command} prints.`,
  );
  return false;
}

/** The workload goes on naming the places of grants that still exist, so that no deploy loses track of them. */
export function withScopesOf(owned: Resource[], wanted: Resource[]): Resource[] {
  const roles = [...owned, ...wanted].filter(({ apiVersion }) => apiVersion === RBAC);
  if (roles.length === 0) return wanted;
  const scopes = [...new Set(roles.map(({ metadata }) => metadata.namespace ?? ALL))].sort().join(",");
  return wanted.map((resource) => {
    if (!isWorkload(resource)) return resource;
    const annotations = { ...resource.metadata.annotations, [SCOPES_ANNOTATION]: scopes };
    return { ...resource, metadata: { ...resource.metadata, annotations } };
  });
}

async function refusalOf({ client }: Cluster, grant: Resource): Promise<string | undefined> {
  try {
    await client.get(refOf(grant));
    await client.apply(grant, { dryRun: true });
    return undefined;
  } catch (error) {
    // The cluster looks for a binding's role, which the dry run did not store.
    if (hasStatus(error, 404) && "roleRef" in grant) return undefined;
    if (!hasStatus(error, 403)) throw error;
    const { namespace } = grant.metadata;
    return `${titleOf(grant)}, ${namespace ? `in the namespace ${namespace}` : "cluster-wide"}.\n  ${messageOf(error)}`;
  }
}

async function warnIfUnmounted(
  cluster: Cluster,
  name: string,
  { namespace, reporter }: Request,
): Promise<void> {
  const ref = { apiVersion: "v1", kind: "ServiceAccount", namespace, name };
  // The check of references reports a failure to read it.
  const account = await cluster.client.get(ref).catch(() => undefined);
  if (valueAt(account, "automountServiceAccountToken") !== false) return;
  reporter.warn(
    `ServiceAccount ${name} has automountServiceAccountToken: false, so discovery has no token to log in with. Set it to true.`,
  );
}
