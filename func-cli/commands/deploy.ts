import { readMarkers } from "../bundle/markers.ts";
import { applyResources, type Cluster, checkCluster, connect, waitUntilReady } from "../cluster/index.ts";
import { CliError, messageOf } from "../errors.ts";
import { pushImage } from "../image/index.ts";
import { renderManifests } from "../manifests/index.ts";
import { loadProject, type Project, rememberDeploy } from "../project/index.ts";
import type { Registries } from "../registry/index.ts";
import { formatReference, type ImageReference } from "../registry/reference.ts";
import { buildImage, type ImageFlags, imageName, pinned } from "./image-flags.ts";
import { type Invocation, type OutputFlags, type ProjectFlags, printResult } from "./invocation.ts";
import { chosenNamespace, type NamespaceFlags } from "./namespace-flag.ts";
import { withRegistries } from "./registry-flags.ts";

interface DeployFlags extends ProjectFlags, ImageFlags, NamespaceFlags, OutputFlags {
  timeout: string;
}

interface Deployed {
  url: string;
  image: string;
  namespace: string;
}

export async function run(invocation: Invocation<DeployFlags>): Promise<void> {
  const { flags, env, reporter, typed } = invocation;
  const project = await loadProject(flags.path, reporter);
  const name = imageName(project, invocation);
  const cluster = await connect({ env, reporter });
  const deployed = await withRegistries(project, invocation, (registries) =>
    deploy(project, name, cluster, registries, invocation),
  ).finally(() => cluster.close());

  await rememberDeploy(project, {
    registry: typed("registry") ? flags.registry : undefined,
    namespace: typed("namespace") ? flags.namespace : undefined,
    deployedNamespace: deployed.namespace,
    image: deployed.image,
  }).catch((error: unknown) => reporter.warn(`The function is deployed, but: ${messageOf(error)}`));
  printResult(flags, deployed.url, { name: project.config.name, ...deployed });
}

/** The deploy pipeline. Nothing is pushed or applied until every check has passed. */
async function deploy(
  project: Project,
  name: ImageReference,
  cluster: Cluster,
  registries: Registries,
  invocation: Invocation<DeployFlags>,
): Promise<Deployed> {
  const { flags, env, reporter } = invocation;
  const { config } = project;
  const timeoutSeconds = parseTimeout(flags.timeout);
  const namespace = chosenNamespace(flags, project) ?? cluster.namespace ?? "default";
  reporter.step(`Deploying ${config.name} to namespace ${namespace} of context ${cluster.context}`);

  const building = name.digest ? undefined : buildImage(project, invocation, registries);
  const reading = readMarkers(project, { env, reporter });
  const discovering = cluster.discover();
  // They run together, and their failures are reported in this order.
  for (const work of [reading, discovering]) work.catch((): void => {});
  const [built, markers, serves] = [await building, await reading, await discovering];

  const image = built ? pinned(name, built.digest) : formatReference(name);
  const { resources, warnings } = renderManifests({ config, image, namespace, markers, env, serves });
  for (const warning of warnings) reporter.warn(warning);
  await checkCluster(cluster, resources);

  if (built) {
    reporter.step(`Pushing ${formatReference(name)}`);
    await pushImage(built, name, { registries, reporter });
  }
  const applied = await applyResources(cluster, resources, { reporter });
  const { url } = await waitUntilReady(cluster, applied, { timeoutSeconds, reporter });
  return { url, image, namespace };
}

function parseTimeout(text: string): number {
  const seconds = Number(text.replace(/s$/, ""));
  if (seconds > 0 && seconds <= 86_400) return seconds;
  throw new CliError(`--timeout must be a number of seconds, at most a day, not ${JSON.stringify(text)}.`);
}
