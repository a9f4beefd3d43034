import type { Env } from "../settings.ts";
import { Folders } from "./folders.ts";
import { type Entry, layersOf, type Place } from "./layer.ts";
import { ConfigSource } from "./lookup.ts";
import { callingProject, loadYaml, origin, startFolders } from "./origin.ts";

const MOUNT_KEYS = ["funqy.config.secrets", "funqy.config.config-maps"];

/** Gathers every place, strongest first. */
export function loadSource(env: Env, isTest: boolean, project?: string): ConfigSource {
  const folders = new Folders(loadYaml);
  const dirs = origin.isForMarkers ? [] : isTest ? [project ?? callingProject()] : startFolders();
  const entries = Object.entries(env).filter((entry): entry is Entry => entry[1] !== undefined);
  const variables: Place[] = [
    { name: "the environment", kind: "variables", entries },
    ...dirs.flatMap((dir) => folders.dotenv(dir)),
  ];
  const filesFor = (profiles: string[]): Place[] =>
    [
      dirs.flatMap((dir) => folders.applicationFiles(`${dir}/config`, "config/", profiles)),
      origin.packaged ?? (dirs[0] === undefined ? [] : folders.applicationFiles(dirs[0], "", profiles)),
    ].flatMap((places) => laterProfilesFirst(places, profiles));

  const plain = sourceOf([...variables, ...filesFor([])], []);
  const profiles = plain.list("funqy.profile") ??
    plain.list("mp.config.profile") ?? [isTest ? "test" : "prod"];
  const files = filesFor(profiles);
  const local = sourceOf([...variables, ...files], profiles);
  const named = origin.isForMarkers ? [] : MOUNT_KEYS.flatMap((key) => local.list(key) ?? []);
  const mounts = [...new Set([...named, ...(origin.mounts ?? [])])].flatMap((dir): Place[] => {
    const places = folders.mount(dir, profiles);
    if (!places && named.includes(dir))
      folders.problems.push(`There is no folder ${dir}, which ${MOUNT_KEYS.join(" or ")} names.`);
    return laterProfilesFirst(places ?? [], profiles);
  });

  const source = sourceOf([...(origin.remote?.places ?? []), ...variables, ...mounts, ...files], profiles);
  for (const problem of [...folders.problems, ...(origin.remote?.problems ?? [])]) source.report(problem);
  return source;
}

function sourceOf(places: Place[], profiles: string[]): ConfigSource {
  return new ConfigSource(layersOf(places, profiles), profiles);
}

function laterProfilesFirst(places: Place[], profiles: string[]): Place[] {
  const rank = ({ profile, kind }: Place): number =>
    kind ? profiles.length : profiles.indexOf(profile ?? "");
  return places.toSorted((a, b) => rank(b) - rank(a));
}
