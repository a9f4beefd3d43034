import { join } from "node:path";
import { startCluster } from "./kube/index.ts";
import { type Container, pushBaseImage, runImage, startRegistry } from "./oci/index.ts";
import type { Site } from "./scenario-site.ts";
import { makeDir, removeDir, writeFiles } from "./temp.ts";

export type Rig = Awaited<ReturnType<typeof startRig>>;

/** A site on loopback: a real registry, and the test API server with runc as its kubelet. */
export async function startRig() {
  const namespace = "shop";
  const dir = makeDir();
  const containers: Container[] = [];
  const cluster = await startCluster({
    namespaces: ["default", namespace],
    async runRevision(revision, cluster) {
      const [{ image, env = [] }] = revision.spec.containers;
      const container = await runImage(image, {
        env: Object.fromEntries(env.map(({ name, value }: any) => [name, value])),
        mounts: secretMounts(revision, cluster, join(dir, revision.metadata.name)),
      });
      containers.push(container);
      return { url: container.url };
    },
  });
  const registry = await startRegistry();
  async function close() {
    await Promise.all(containers.map((container) => container.stop()));
    await Promise.all([cluster.close(), registry.close()]);
    removeDir(dir);
  }
  const baseImage = await pushBaseImage(registry).catch(async (error) => {
    await close();
    throw error;
  });
  const site: Site = {
    registry: `${registry.host}/team`,
    namespace,
    baseImage,
    // Only ever written into a KafkaSource.
    kafka: "kafka.test:9092",
    env: { PATH: process.env.PATH, HOME: dir, ...cluster.env },
  };

  /** The names of everything in the namespace that the scenario could have made. */
  const leftovers = () =>
    [
      ["serving.knative.dev/v1", "Service"],
      ["eventing.knative.dev/v1", "Trigger"],
      ["eventing.knative.dev/v1", "Broker"],
      ["sources.knative.dev/v1", "KafkaSource"],
      ["v1", "Secret"],
    ].flatMap(([version, kind]) =>
      cluster.list(version, kind, namespace).map(({ metadata }) => metadata.name),
    );

  return { site, cluster, containers, leftovers, close };
}

/** Writes each mounted Secret into a folder under `dir`, one file to a key. */
function secretMounts({ metadata, spec }: any, cluster: any, dir: string) {
  return (spec.containers[0].volumeMounts ?? []).map(({ name, mountPath }: any) => {
    const { secretName } = spec.volumes.find((volume: any) => volume.name === name).secret;
    const { data } = cluster.get("v1", "Secret", metadata.namespace, secretName);
    const source = join(dir, name);
    for (const [key, value] of Object.entries<string>(data))
      writeFiles(source, { [key]: Buffer.from(value, "base64") });
    return { source, destination: mountPath };
  });
}
