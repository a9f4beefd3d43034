import { type Cluster, findOwned } from "../cluster/index.ts";
import type { FuncConfig } from "../project/index.ts";
import type { Reporter } from "../reporter.ts";

/** Names a copy in the namespace that the project used before. It may be another stage, so it stays. */
export async function warnOfCopies(
  cluster: Cluster,
  config: FuncConfig,
  namespace: string,
  reporter: Reporter,
): Promise<void> {
  const usual = config.namespace ?? config.deploy.namespace ?? cluster.namespace ?? "default";
  for (const other of new Set([usual, config.deploy.namespace ?? usual])) {
    if (other === namespace) continue;
    // The deploy does not depend on that namespace, so neither does its outcome.
    const owned = await findOwned(cluster, other, config.name).catch(() => []);
    if (owned.length === 0) continue;
    reporter.warn(
      `${config.name} is also deployed in the namespace ${other}, and stays there. ` +
        `\`func delete ${config.name} -n ${other}\` removes it.`,
    );
  }
}
