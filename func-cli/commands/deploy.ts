import { clusterLookupsOf } from "../bundle/discovery.ts";
import { readMarkers } from "../bundle/markers.ts";
import { type Cluster, connect } from "../cluster/index.ts";
import { warnOfCopies } from "../deploy/elsewhere.ts";
import { type CheckedDeploy, checkDeploy } from "../deploy/index.ts";
import { type Overrides, withOverrides } from "../deploy/overrides.ts";
import { formatChanges } from "../deploy/preview.ts";
import { CliError, messageOf } from "../errors.ts";
import { deployerOf } from "../manifests/workload.ts";
import { type FuncConfig, loadProject, type Project, rememberDeploy } from "../project/index.ts";
import { formatReference, type ImageReference } from "../registry/reference.ts";
import { type DeployImageFlags, obtainImage, shouldBuild } from "./deploy-image.ts";
import { imageName } from "./image-flags.ts";
import { type Invocation, type OutputFlags, type ProjectFlags, printResult } from "./invocation.ts";
import { chosenNamespace, type NamespaceFlags } from "./namespace-flag.ts";
import { withRegistries } from "./registry-flags.ts";
import type { ClusterFlags } from "./specs/cluster-flags.ts";
import { parseTimeout } from "./timeout-flag.ts";

interface DeployFlags
  extends ProjectFlags,
    DeployImageFlags,
    NamespaceFlags,
    ClusterFlags,
    Overrides,
    OutputFlags {
  timeout: string;
  traffic?: string;
  dryRun?: boolean;
  createMissing?: boolean;
}

const KEYS_OF_FLAGS = [
  ["deployer", "deployer"],
  ["domain", "domain"],
  ["serviceAccount", "deploy.serviceAccountName"],
  ["imagePullSecret", "deploy.imagePullSecret"],
  ["env", "run.envs"],
] as const;

export async function run(invocation: Invocation<DeployFlags>): Promise<void> {
  const { flags, env, reporter } = invocation;
  const loaded = await loadProject(flags.path, reporter);
  const project = { ...loaded, config: withOverrides(loaded.config, flags) };
  const name = imageName(project, invocation);
  const cluster = await connect({ env, reporter, context: flags.context, kubeconfig: flags.kubeconfig });
  await deploy(project, name, cluster, invocation).finally(() => cluster.close());
}

async function deploy(
  project: Project,
  name: ImageReference,
  cluster: Cluster,
  invocation: Invocation<DeployFlags>,
): Promise<void> {
  const { flags, reporter } = invocation;
  const { config } = project;
  const namespace = chosenNamespace(flags, project) ?? cluster.namespace ?? "default";
  const { image, checked } = await prepare(project, name, cluster, namespace, invocation);
  const copies = warnOfCopies(cluster, config, namespace, reporter);
  const result = { name: config.name, namespace, image };
  if (flags.dryRun) {
    const [changes] = await Promise.all([checked.preview(image), copies]);
    return printResult(flags, formatChanges(changes), { ...result, changes });
  }
  const [{ url }] = await Promise.all([checked.apply(image), copies]);
  await remember(project, result, invocation);
  printResult(flags, url, { ...result, url });
}

/** Builds and checks side by side. Nothing is pushed until every check has passed. */
function prepare(
  project: Project,
  name: ImageReference,
  cluster: Cluster,
  namespace: string,
  invocation: Invocation<DeployFlags>,
): Promise<{ image: string; checked: CheckedDeploy }> {
  const { flags, env, reporter } = invocation;
  const { config } = project;
  const push = shouldBuild(name, flags) && flags.push !== false && !flags.dryRun;
  const timeoutSeconds = parseTimeout(flags.timeout);
  const traffic = parseTraffic(flags.traffic, config);
  const request = {
    config,
    namespace,
    env,
    reporter,
    timeoutSeconds,
    traffic,
    discovery: clusterLookupsOf(project, env),
    createMissing: flags.createMissing,
  };
  const verb = flags.dryRun ? "Dry run: deploying" : "Deploying";
  reporter.step(`${verb} ${config.name} to namespace ${namespace} of context ${cluster.context}`);

  return withRegistries(project, { ...invocation, flags: { ...flags, push } }, async (registries) => {
    const obtaining = obtainImage(project, name, registries, invocation);
    const checking = readMarkers(project, { env, reporter }).then((markers) =>
      checkDeploy(cluster, { ...request, markers }, name.digest && formatReference(name)),
    );
    // A failure of the build is reported first.
    checking.catch((): void => {});
    const [obtained, checked] = [await obtaining, await checking];
    if (push) await obtained.push?.();
    return { image: obtained.image, checked };
  });
}

async function remember(
  project: Project,
  { namespace, image }: { namespace: string; image: string },
  { flags, typed, reporter }: Invocation<DeployFlags>,
): Promise<void> {
  const saved = ["registry", "namespace"] as const;
  await rememberDeploy(project, {
    ...Object.fromEntries(saved.filter(typed).map((flag) => [flag, flags[flag]])),
    deployedNamespace: namespace,
    image,
  }).catch((error: unknown) => reporter.warn(`The function is deployed, but: ${messageOf(error)}`));
  for (const [flag, key] of KEYS_OF_FLAGS) {
    if (typed(flag))
      reporter.step(`A flag set ${key} for this deploy only. To keep it, set it in func.yaml.`);
  }
}

function parseTraffic(text: string | undefined, config: FuncConfig): number | undefined {
  if (text === undefined) return undefined;
  if (!/^(100|\d{1,2})%?$/.test(text))
    throw new CliError(`--traffic must be a whole percentage from 0 to 100, not ${JSON.stringify(text)}.`);
  if (deployerOf(config) === "knative") return Number.parseInt(text, 10);
  throw new CliError("--traffic needs Knative's revisions, which the raw deployer does not have.", {
    hint: "Leave --traffic out, or use --deployer knative.",
  });
}
