import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { sharedData } from "../../shared-data.ts";
import { groupOf } from "../objects.ts";
import { builtInKinds } from "./built-in.ts";
import { accessKinds, endpointSliceKind } from "./discovery.ts";
import { anyObject, object, objectMeta, string } from "./shapes.ts";
import { workloadKinds } from "./workloads.ts";

/** A type is one kind in one version. */
function defineType({ group = "", version = "v1", namespaced = true, schema, ...names }) {
  return {
    ...names,
    group,
    version,
    namespaced,
    apiVersion: group ? `${group}/${version}` : version,
    resource: group ? `${names.plural}.${group}` : names.plural,
    schema: {
      ...schema,
      properties: { ...schema.properties, apiVersion: string, kind: string, metadata: objectMeta },
    },
  };
}

function typesOfCrd({ spec: { group, names, scope, versions } }) {
  return versions
    .filter((version) => version.served)
    .map((version) =>
      defineType({
        ...names,
        group,
        version: version.name,
        namespaced: scope === "Namespaced",
        hasStatus: Boolean(version.subresources?.status),
        schema: version.schema.openAPIV3Schema,
      }),
    );
}

let loaded: any[] | undefined;

export function allTypes() {
  if (loaded) return loaded;
  const dir = sharedData("crds");
  const crds = readdirSync(dir)
    .filter((file) => file.endsWith(".yaml"))
    .map((file) => parse(readFileSync(join(dir, file), "utf8")));
  loaded = [
    ...[...builtInKinds, ...workloadKinds, ...accessKinds, endpointSliceKind].map(({ fields, ...names }) =>
      defineType({ ...names, builtIn: true, hasStatus: "status" in fields, schema: object(fields) }),
    ),
    ...crds.flatMap(typesOfCrd),
  ];
  return loaded;
}

/** The types that one cluster serves. */
export class Catalog {
  types;

  constructor(without: string[] = [], { openShift = true } = {}) {
    const namesOf = (type) => [type.group, type.apiVersion, type.resource];
    const unknown = without.find((name) => !allTypes().some((type) => namesOf(type).includes(name)));
    if (unknown) throw new Error(`"${unknown}" is no group, group/version or plural.group of this server`);
    const absent = openShift ? without : [...without, "route.openshift.io"];
    this.types = allTypes().filter((type) => !namesOf(type).some((name) => absent.includes(name)));
  }

  byKind(apiVersion, kind) {
    return this.types.find((type) => type.apiVersion === apiVersion && type.kind === kind);
  }

  byPlural(apiVersion, plural) {
    return this.types.find((type) => type.apiVersion === apiVersion && type.plural === plural);
  }

  /** Serves another operator's kind, such as a database to bind to, with no schema. */
  addForeign(apiVersion, kind) {
    const group = groupOf(apiVersion);
    if (allTypes().some((type) => type.group === group))
      throw new Error(`${apiVersion} ${kind} is not served`);
    const plural = `${kind.toLowerCase()}s`;
    const type = defineType({
      group,
      version: apiVersion.split("/")[1],
      kind,
      plural,
      hasStatus: true,
      schema: anyObject,
    });
    this.types.push(type);
    return type;
  }
}
