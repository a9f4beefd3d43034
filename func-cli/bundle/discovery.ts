import { parseDocument } from "yaml";
import { Folders } from "../../runtime/config/folders.ts";
import { type Entry, layersOf, type Place } from "../../runtime/config/layer.ts";
import { ConfigSource } from "../../runtime/config/lookup.ts";
import { parseBoolean } from "../../runtime/config/names.ts";
import { parametersOf, servicesWith } from "../../runtime/discovery/parameters.ts";
import { StartError } from "../../runtime/errors.ts";
import type { ClusterLookup, ClusterLookups } from "../manifests/grants.ts";
import { declaredEnvs, type Environment, readVariable } from "../project/envs.ts";
import type { Project } from "../project/index.ts";

export const CLUSTER_TYPES = ["kubernetes", "knative"] as const;

/** Stands for a value that only the cluster knows, also inside an expression. */
const UNSEEN = "\0";
const OWN_SERVER = /^(https:\/\/)?kubernetes\.default(\.svc[\w.-]*)?(:443)?\/?$/;

/** The types that a build must hold: those of every profile that it could be started with. */
export function clusterTypesOf(project: Project): Set<string> {
  const { places } = placesOf(project, {});
  const named = places.flatMap(({ profile, entries }) => [
    ...(profile ? [profile] : []),
    ...entries.flatMap(([key]) => /^%([^.]+)\./.exec(key)?.[1] ?? []),
  ]);
  const others = [...new Set(named)].filter((profile) => profile !== "dev" && profile !== "test");
  const sources = [deployedSource(places), ...others.map((profile) => sourceOf(places, [profile]))];
  // A variable that overrides a file's type may be changed after the build.
  sources.push(sourceOf(places.slice(1), ["prod"]));
  return new Set(sources.flatMap((source) => servicesIn(source).map(({ type }) => type)));
}

/** What the function will ask of the cluster that it is deployed to. None of its code runs. */
export function clusterLookupsOf(project: Project, env: Environment): ClusterLookups {
  const { places, problems } = placesOf(project, env);
  const source = deployedSource(places);
  const warnings = problems.map((problem) => `${problem} Discovery that it sets up gets no permissions.`);
  const lookups = servicesIn(source).flatMap(({ service, type }): ClusterLookup[] => {
    const read = (name: string): string | undefined => parameter(source, service, name);
    const prefix = type === "knative" ? type : "k8s";
    const host = read(`${prefix}-host`);
    const namespace = read(`${prefix}-namespace`);
    const clusterIp = type === "kubernetes" ? read("use-cluster-ip") : undefined;
    const reads = type === "knative" ? type : parseBoolean(clusterIp ?? "") ? "services" : "endpoints";
    const application = read("application") ?? service;
    const unseen = [namespace, clusterIp, reads !== "endpoints" && application].includes(UNSEEN);
    if (unseen || (host && !OWN_SERVER.test(host))) {
      const why = unseen ? "what it reads is known only at run time" : `it sets ${prefix}-host`;
      warnings.push(
        `The ${type} discovery of ${service} gets no permissions, because ${why}. Grant them yourself, to the account in deploy.serviceAccountName.`,
      );
      return [];
    }
    return [{ service, reads, application, namespace }];
  });
  return { lookups, warnings };
}

function servicesIn(source: ConfigSource): { service: string; type: string }[] {
  return servicesWith(source, "service-discovery")
    .sort()
    .flatMap((service) => {
      const written = parameter(source, service, "type")?.toLowerCase();
      const type = CLUSTER_TYPES.find((each) => each === written);
      return type ? [{ service, type }] : [];
    });
}

function parameter(source: ConfigSource, service: string, name: string): string | undefined {
  try {
    const value = parametersOf(source, service, "service-discovery").text(name);
    return value?.includes(UNSEEN) ? UNSEEN : value;
  } catch (error) {
    // Its expression refers to a key that may be set at run time.
    if (error instanceof StartError) return UNSEEN;
    throw error;
  }
}

function placesOf({ dir, config }: Project, env: Environment): { places: Place[]; problems: string[] } {
  const variables = declaredEnvs(config).flatMap(({ name, source }): Entry[] => {
    if (!name) return [];
    if (source.from === "text") return [[name, source.text]];
    return [[name, (source.from === "env" ? readVariable(env, source.variable) : undefined) ?? UNSEEN]];
  });
  const folders = new Folders(() => ({ parseDocument }));
  const files = folders.applicationFiles(dir, "");
  return {
    places: [{ name: "run.envs", kind: "variables", entries: variables }, ...files],
    problems: folders.problems,
  };
}

function deployedSource(places: Place[]): ConfigSource {
  const plain = sourceOf(places, []);
  const profiles = plain.list("funqy.profile") ?? plain.list("mp.config.profile") ?? [];
  return sourceOf(places, profiles.length === 0 || profiles.includes(UNSEEN) ? ["prod"] : profiles);
}

function sourceOf(places: Place[], profiles: string[]): ConfigSource {
  const rank = ({ profile, kind }: Place): number =>
    kind ? profiles.length : profiles.indexOf(profile ?? "");
  const strongestFirst = places.toSorted((a, b) => rank(b) - rank(a));
  return new ConfigSource(layersOf(strongestFirst, profiles), profiles);
}
