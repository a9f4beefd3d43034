import { clusterLookupsOf } from "../bundle/discovery.ts";
import { readMarkers } from "../bundle/markers.ts";
import { renderManifests, toYaml } from "../manifests/index.ts";
import { withDeployer } from "../manifests/workload-resources.ts";
import { loadProject, type Project } from "../project/index.ts";
import { formatReference } from "../registry/reference.ts";
import { buildImage, type ImageFlags, imageName, pinned } from "./image-flags.ts";
import { type Invocation, type OutputFlags, type ProjectFlags, printResult } from "./invocation.ts";
import { chosenNamespace, type NamespaceFlags } from "./namespace-flag.ts";
import { withRegistries } from "./registry-flags.ts";

type ManifestsFlags = ProjectFlags & ImageFlags & NamespaceFlags & OutputFlags & { deployer?: string };

export async function run(invocation: Invocation<ManifestsFlags>): Promise<void> {
  const { flags, env, reporter } = invocation;
  const project = await loadProject(flags.path, reporter);
  const namespace = chosenNamespace(flags, project);
  const config = withDeployer(project.config, flags.deployer);
  const discovery = clusterLookupsOf(project, env);
  const input = { config, namespace, env, discovery, markers: await readMarkers(project, { env, reporter }) };
  // Whatever cannot be rendered is refused before the build.
  renderManifests({ ...input, image: config.name });
  const { resources, warnings } = renderManifests({
    ...input,
    image: await imageToShow(project, invocation),
  });
  for (const warning of warnings) reporter.warn(warning);
  printResult(flags, toYaml(resources).replace(/\n$/, ""), {
    apiVersion: "v1",
    kind: "List",
    items: resources,
  });
}

/** Builds are reproducible, so this is the digest that `func build --push` will push. */
async function imageToShow(project: Project, invocation: Invocation<ManifestsFlags>): Promise<string> {
  const name = imageName(project, invocation);
  if (invocation.flags.image) return invocation.flags.image;
  if (name.digest) return formatReference(name);
  const { digest } = await withRegistries(project, invocation, (registries) =>
    buildImage(project, invocation, registries),
  );
  invocation.reporter.step("Push the image with func build --push before you apply these.");
  return pinned(name, digest);
}
