import { hasStatus } from "../cluster/failures.ts";
import { type Cluster, checkCluster } from "../cluster/index.ts";
import { type LiveObject, type ObjectRef, refOf, titleOf } from "../cluster/objects.ts";
import { CliError } from "../errors.ts";
import type { Resource } from "../manifests/resource.ts";
import { type Reference, referencesOf } from "./references.ts";

interface Needs {
  namespace: string;
  resources: Resource[];
  /** Brokers and Channels. */
  shared: Resource[];
  createMissing: boolean;
}

interface Store extends LiveObject {
  data?: Record<string, string>;
  binaryData?: Record<string, string>;
}

/** Fails, naming all that the namespace lacks. Gives the shared objects that are to be created. */
export async function checkNeeds(cluster: Cluster, needs: Needs): Promise<Resource[]> {
  const { namespace, resources, shared, createMissing } = needs;
  const looking = Promise.all([
    Promise.all(referencesOf(resources).map((reference) => problemWith(cluster, namespace, reference))),
    Promise.all(shared.map((resource) => lookUp(cluster, refOf(resource)))),
  ]);
  // A missing kind or namespace explains the rest, so it is reported first.
  looking.catch((): void => {});
  await checkCluster(cluster, [...resources, ...shared]);
  const [referenceProblems, found] = await looking;

  const absent = shared.filter((_, index) => found[index] === undefined);
  const problems = referenceProblems.filter((problem) => problem !== undefined);
  const unmet = createMissing ? [] : absent.map((resource) => `${titleOf(resource)} does not exist.`);
  if (problems.length + unmet.length === 0) return absent;
  const lead = `The namespace ${namespace} of context ${cluster.context} lacks what the function needs:`;
  const hints = [
    problems.length > 0 && "Create what is missing, or correct its name in func.yaml.",
    unmet.length > 0 && "--create-missing creates Brokers and Channels with the cluster's defaults.",
  ];
  throw new CliError([lead, ...problems, ...unmet].join("\n  "), { hint: hints.filter(Boolean).join(" ") });
}

async function problemWith(
  cluster: Cluster,
  namespace: string,
  { kind, name, keys }: Reference,
): Promise<string | undefined> {
  const found: Store | "forbidden" | undefined = await lookUp(cluster, {
    apiVersion: "v1",
    kind,
    namespace,
    name,
  });
  if (found === "forbidden") return undefined;
  if (!found) return `${kind} ${name} does not exist.`;
  // A crashing function may log them, and a failed deploy shows its log.
  if (kind === "Secret")
    for (const value of Object.values(found.data ?? {}))
      cluster.secrets.add(Buffer.from(value, "base64").toString().trim());
  const present = Object.keys({ ...found.data, ...found.binaryData });
  const missing = keys.filter((key) => !present.includes(key));
  if (missing.length === 0) return undefined;
  return `${kind} ${name} has no key ${missing.join(", ")}. It has ${present.join(", ") || "none"}.`;
}

/** Many who may deploy may not read Secrets. The cluster then has the last word. */
async function lookUp(cluster: Cluster, ref: ObjectRef): Promise<LiveObject | "forbidden" | undefined> {
  try {
    return await cluster.client.get(ref);
  } catch (error) {
    if (hasStatus(error, 403)) return "forbidden";
    throw error;
  }
}
