import { CliError } from "../errors.ts";
import { hasStatus } from "./failures.ts";
import { type Collection, groupOf } from "./objects.ts";
import type { Transport } from "./transport.ts";

export type Serves = (apiVersion: string, kind: string) => boolean;

interface ApiResource {
  name: string;
  kind: string;
  namespaced: boolean;
}

interface ApiGroupList {
  groups?: { name: string; versions: { groupVersion: string }[] }[];
}

const EVENTING = "Knative Eventing (https://knative.dev/docs/install/)";
const KAFKA_SOURCE = "Knative's Kafka source (https://knative.dev/docs/eventing/sources/kafka-source/)";

/** The API groups that a function's resources come from, and what brings each to a cluster. */
const PROVIDERS: Record<string, string> = {
  "serving.knative.dev": "Knative Serving (https://knative.dev/docs/install/), or use --deployer raw",
  "eventing.knative.dev": EVENTING,
  "messaging.knative.dev": EVENTING,
  "sources.knative.dev": EVENTING,
  "servicebinding.io":
    "a Service Binding controller (https://servicebinding.io), or bind a Secret with `secret:` in func.yaml",
  "binding.operators.coreos.com":
    "the Service Binding Operator, or bind a Secret with `secret:` in func.yaml",
};

/** Which kinds the cluster serves, and at which paths. Each question is asked once. */
export class Discovery {
  readonly #transport: Transport;
  readonly #resources = new Map<string, Promise<ApiResource[]>>();
  #serves: Promise<Serves> | undefined;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  ourGroups(): Promise<Serves> {
    this.#serves ??= this.#discoverOurGroups();
    return this.#serves;
  }

  async find({ apiVersion, kind }: Collection): Promise<ApiResource | undefined> {
    return (await this.#resourcesOf(apiVersion)).find((resource) => resource.kind === kind);
  }

  async pathOf(collection: Collection): Promise<string> {
    const resource = await this.find(collection);
    if (!resource) throw notInstalled([collection]);
    const { apiVersion, namespace } = collection;
    const scope = resource.namespaced && namespace ? `/namespaces/${encodeURIComponent(namespace)}` : "";
    return `${rootOf(apiVersion)}${scope}/${resource.name}`;
  }

  async #discoverOurGroups(): Promise<Serves> {
    const { groups = [] } = await this.#transport.json<ApiGroupList>({
      action: "list the cluster's APIs",
      path: "/apis",
    });
    const apiVersions = groups
      .filter((group) => Object.hasOwn(PROVIDERS, group.name))
      .flatMap((group) => group.versions.map((version) => version.groupVersion));
    const served = new Map(
      await Promise.all(
        apiVersions.map(async (apiVersion) => [apiVersion, await this.#resourcesOf(apiVersion)] as const),
      ),
    );
    return (apiVersion: string, kind: string): boolean =>
      served.get(apiVersion)?.some((resource) => resource.kind === kind) ?? false;
  }

  #resourcesOf(apiVersion: string): Promise<ApiResource[]> {
    const known = this.#resources.get(apiVersion) ?? this.#fetchResources(apiVersion);
    this.#resources.set(apiVersion, known);
    return known;
  }

  async #fetchResources(apiVersion: string): Promise<ApiResource[]> {
    try {
      const { resources = [] } = await this.#transport.json<{ resources?: ApiResource[] }>({
        action: `list the kinds of ${apiVersion}`,
        path: rootOf(apiVersion),
      });
      // A subresource, such as services/status, repeats its parent's kind.
      return resources.filter((resource) => !resource.name.includes("/"));
    } catch (error) {
      if (hasStatus(error, 404)) return [];
      this.#resources.delete(apiVersion);
      throw error;
    }
  }
}

export function notInstalled(missing: Collection[]): CliError {
  const kinds = new Set(missing.map(({ apiVersion, kind }) => `${kind} (${apiVersion})`));
  const steps = new Set(missing.map((collection) => `Install ${providerOf(collection)}.`));
  return new CliError(`The cluster does not serve ${[...kinds].join(", ")}.`, { hint: [...steps].join(" ") });
}

function providerOf({ apiVersion, kind }: Collection): string {
  if (kind === "KafkaSource") return KAFKA_SOURCE;
  return PROVIDERS[groupOf(apiVersion)] ?? `the operator that provides ${kind}`;
}

function rootOf(apiVersion: string): string {
  return `${groupOf(apiVersion) ? "/apis" : "/api"}/${apiVersion}`;
}
