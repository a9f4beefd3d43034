import { formatPath, type Path, type Problem } from "./problems.ts";
import { isMapping } from "./schema/values.ts";

/** Each current key, and where older files keep it, newest place first. */
export const OLDER_PLACES: Record<string, string[]> = {
  specVersion: ["version"],
  invoke: ["invocation.format", "trigger"],
  "run.envs": ["envs", "env", "envVars"],
  "run.volumes": ["volumes"],
  "deploy.annotations": ["annotations"],
  "deploy.labels": ["labels"],
  "deploy.options": ["options"],
  "deploy.healthEndpoints": ["healthEndpoints"],
};

/** A file's value in the current shape. */
interface Upgraded {
  value: unknown;
  problems: Problem[];
  keysWithoutEffect: Path[];
  /** Where the user wrote what is now at `path`. */
  originOf(path: Path): Path;
}

type Mapping = Record<string, unknown>;

interface Draft extends Pick<Upgraded, "problems" | "keysWithoutEffect"> {
  file: Mapping;
  origins: Map<string, Path>;
}

/**
 * Where the current key `path` lives in this file: `["run", "envs"]` may be `["envs"]`, or 2021's
 * `["env"]` or `["envVars"]`, which map names to values. A key that the file lacks goes where it
 * belongs today, since shapes may be mixed.
 */
export function placeOf(rawValue: unknown, path: readonly string[]): string[] {
  for (const [key, older] of Object.entries(OLDER_PLACES)) {
    const current = key.split(".");
    if (!current.every((step, index) => path[index] === step)) continue;
    const places = [current, ...older.map((place) => place.split("."))];
    const place =
      places.find((candidate) => !isBlank(read(rawValue, candidate))) ??
      places.find((candidate) => read(rawValue, candidate) !== undefined);
    return [...(place ?? current), ...path.slice(current.length)];
  }
  return [...path];
}

/** Goes by the keys that are there, since `specVersion` is often missing or wrong. `raw` is not changed. */
export function upgrade(raw: unknown): Upgraded {
  const draft: Draft = { file: { ...Object(raw) }, origins: new Map(), problems: [], keysWithoutEffect: [] };
  if (isMapping(raw)) {
    for (const [key, older] of Object.entries(OLDER_PLACES)) {
      for (const place of older) move(draft, place.split("."), key.split("."));
    }
    dropEmptied(draft);
    respellClaims(draft);
    addKafkaSource(draft);
  }
  const originOf = (path: Path): Path => {
    for (let length = path.length; length > 0; length--) {
      const origin = draft.origins.get(formatPath(path.slice(0, length)));
      if (origin) return [...origin, ...path.slice(length)];
    }
    return path;
  };
  const { file, problems, keysWithoutEffect } = draft;
  return { value: isMapping(raw) ? file : raw, problems, keysWithoutEffect, originOf };
}

function isBlank(value: unknown): boolean {
  if (value === undefined || value === null || value === "") return true;
  return (Array.isArray(value) || isMapping(value)) && Object.keys(value).length === 0;
}

function move(draft: Draft, from: string[], to: string[]): void {
  const old = read(draft.file, from);
  if (old === undefined) return;
  write(draft.file, from, undefined);
  if (isBlank(old)) return;
  const current = read(draft.file, to);
  const value = from[0] === "trigger" && old === "events" ? "cloudevent" : old;
  if (from[0] === "trigger" && old !== "events" && old !== "http") {
    draft.problems.push({ path: from, message: "must be http or events" });
  } else if (from[0] !== "envs" && to[1] === "envs" && isMapping(old)) {
    appendVariables(draft, from, old);
  } else if (Array.isArray(old) && Array.isArray(current)) {
    for (const [index, entry] of old.entries()) append(draft, to, entry, [...from, index]);
  } else if (isBlank(current)) {
    write(draft.file, to, value);
    draft.origins.set(formatPath(to), from);
  } else if (current !== value && from[0] !== "version") {
    const other = formatPath(draft.origins.get(formatPath(to)) ?? to);
    draft.problems.push({
      path: from,
      message: `is the older name of ${other}, which is also set. Keep one`,
    });
  }
}

function appendVariables(draft: Draft, from: string[], variables: Mapping): void {
  for (const [name, value] of Object.entries(variables)) {
    const origin = [...from, name];
    // `NAME-` was the record of a variable that had been removed.
    if (name.endsWith("-") && isBlank(value)) draft.keysWithoutEffect.push(origin);
    else
      append(draft, ["run", "envs"], { name, value: value ?? "" }, origin, { name: origin, value: origin });
  }
}

function dropEmptied({ file, keysWithoutEffect }: Draft): void {
  if (isBlank(file.invocation)) delete file.invocation;
  // Before it was a section, `build` said where to build.
  if (file.build === "local" || file.build === "git") {
    delete file.build;
    keysWithoutEffect.push(["build"]);
  }
}

/** Upstream wrote this key misspelt until 0.36. */
function respellClaims({ file, origins }: Draft): void {
  const volumes = read(file, ["run", "volumes"]);
  if (!Array.isArray(volumes)) return;
  const respelt = volumes.map((volume, index) => {
    if (!volume?.presistentVolumeClaim || volume.persistentVolumeClaim) return volume;
    const { presistentVolumeClaim, ...rest } = volume;
    const entry = `run.volumes[${index}]`;
    const origin = origins.get(entry) ?? [...(origins.get("run.volumes") ?? ["run", "volumes"]), index];
    origins.set(`${entry}.persistentVolumeClaim`, [...origin, "presistentVolumeClaim"]);
    return { ...rest, persistentVolumeClaim: presistentVolumeClaim };
  });
  write(file, ["run", "volumes"], respelt);
}

/** Upstream's `run.kafka` has the function consume a topic. Here that is a KafkaSource's job. */
function addKafkaSource(draft: Draft): void {
  const from = ["run", "kafka"];
  const { brokers, topic, consumerGroup } = Object(read(draft.file, from));
  if ([brokers, topic, consumerGroup].some(isBlank)) return;
  const split = (list: unknown): string[] => `${list}`.split(",").map((item) => item.trim());
  const source = { name: "run-kafka", bootstrapServers: split(brokers), topics: split(topic), consumerGroup };
  append(draft, ["deploy", "kafka"], source, from, {
    bootstrapServers: [...from, "brokers"],
    topics: [...from, "topic"],
  });
}

function append(
  draft: Draft,
  to: string[],
  entry: unknown,
  origin: Path,
  keys: Record<string, Path> = {},
): void {
  const list = read(draft.file, to) ?? [];
  if (!Array.isArray(list)) return;
  write(draft.file, to, [...list, entry]);
  const place = formatPath([...to, list.length]);
  draft.origins.set(place, origin);
  for (const [key, path] of Object.entries(keys)) draft.origins.set(`${place}.${key}`, path);
}

function read(root: unknown, path: readonly string[]): unknown {
  return path.reduce((value, key) => (isMapping(value) ? value[key] : undefined), root);
}

/** Copies the section, which an alias may share. One that is no mapping is left for the schema to refuse. */
function write(holder: Mapping, [key = "", ...rest]: string[], value: unknown): void {
  if (rest.length === 0) {
    if (value === undefined) delete holder[key];
    else holder[key] = value;
  } else if (isBlank(holder[key]) || isMapping(holder[key])) {
    const section = { ...Object(holder[key]) };
    write(section, rest, value);
    holder[key] = section;
  }
}
