import { findOwned } from "../cluster/owned.ts";
import { CliError } from "../errors.ts";
import { type Deployed, deployerOfLive, findDeployed, type Place } from "./deployed.ts";
import { stateText, workloadState } from "./state.ts";
import { routedTraffic, sharesOf } from "./traffic.ts";
import { isClusterLocal, urlsOf } from "./urls.ts";

/** An address at which this machine can call the deployed function. */
export async function remoteUrl(place: Place, env: NodeJS.ProcessEnv): Promise<string> {
  const deployed = await findDeployed(place);
  const { cluster, namespace, name, workload } = deployed;
  const [own] = urlsOf(workload, []);
  if (own && !isClusterLocal(own)) return own;
  const [url] = urlsOf(workload, await findOwned(cluster, namespace, name));
  if (!url) {
    throw new CliError(`${name} has no URL yet. Its state is ${stateText(workloadState(workload, [], []))}`, {
      hint: "func describe says more.",
    });
  }
  // Kubernetes sets this variable in every pod, where such names resolve.
  if (!isClusterLocal(url) || env.KUBERNETES_SERVICE_HOST) return url;
  throw new CliError(`${name} can be reached only from inside the cluster, at ${url}.`, {
    hint: `${tunnelAdvice(deployed)}, then func invoke --target http://127.0.0.1:8080. Or give it a public name with deploy.hosts.`,
  });
}

function tunnelAdvice({ namespace, name, workload }: Deployed): string {
  const forward = `kubectl port-forward -n ${namespace}`;
  if (deployerOfLive(workload) === "raw") return `Run \`${forward} service/${name} 8080:80\``;
  const [busiest] = [...sharesOf(routedTraffic(workload))].sort((a, b) => b[1] - a[1]);
  const revision = busiest?.[0] ?? workload.status?.latestCreatedRevisionName;
  return `While it has a pod, run \`${forward} deployment/${revision}-deployment 8080\``;
}
