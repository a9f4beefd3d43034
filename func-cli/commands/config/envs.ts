import { CliError } from "../../errors.ts";
import { type Draft, editProject } from "../../project/edit/draft.ts";
import { parseEnvValue } from "../../project/env-value.ts";
import { isMapping } from "../../project/schema/values.ts";
import type { Steps } from "../../project/yaml-edit.ts";
import type { Invocation, ProjectFlags } from "../invocation.ts";
import { ask } from "./ask.ts";
import { type ListFlags, notFound, printEntries, shown } from "./listing.ts";

interface Env {
  name?: string;
  value?: string;
}

interface Located extends Env {
  at: Steps;
  valueAt: Steps;
}

const PATH = ["run", "envs"];

export function describeEnv({ name, value = "" }: Env): string {
  return name === undefined ? value : `${name}=${shown(value)}`;
}

export function list(invocation: Invocation<ListFlags>): Promise<void> {
  return printEntries(invocation, "envs", (config) => config.run.envs, describeEnv);
}

export async function add({ flags, reporter }: Invocation<ProjectFlags & Env>): Promise<void> {
  const name = flags.name ?? (storeOf(flags.value) ? undefined : await ask("--name", "The variable's name"));
  const value = flags.value ?? (await ask("--value", "Its value"));
  const done = await editProject(flags.path, (draft) => {
    const place = draft.place(PATH);
    const isMapped = isMapping(draft.get(place));
    const entry = find(draft, { name, value });
    if (name === undefined) {
      if (!entry) draft.append(isMapped ? PATH : place, { value });
      return `Added every key of ${storeOf(value)}.`;
    }
    if (entry) draft.set(entry.valueAt, value);
    else if (isMapped) draft.set([...place, name], value);
    else draft.append(place, { name, value });
    return `${entry ? "Changed" : "Added"} ${name}.`;
  });
  reporter.step(done);
}

export async function remove({ flags, reporter }: Invocation<ProjectFlags & Env>): Promise<void> {
  const store = storeOf(flags.value);
  if (flags.value !== undefined && (!store || flags.name !== undefined)) {
    throw new CliError("--value is only for an entry with no name, such as {{ secret:payments }}.", {
      hint: "Remove any other with --name alone.",
    });
  }
  const name = store ? undefined : (flags.name ?? (await ask("--name", "The variable to remove")));
  const done = await editProject(flags.path, (draft) => {
    const entry = find(draft, { name, value: flags.value });
    const names = envsOf(draft).map((env) => env.name ?? env.value);
    if (!entry) throw notFound("variable", name ?? flags.value ?? "", names);
    draft.remove(entry.at);
    return `Removed ${name ?? store}.`;
  });
  reporter.step(done);
}

/** The oldest files keep a mapping of names to values, not a list. */
function envsOf(draft: Draft): Located[] {
  const mapped = draft.places(PATH).flatMap((place) => {
    const held = draft.get(place);
    return Object.keys(isMapping(held) ? held : {}).map((name) => ({
      name,
      at: [...place, name],
      valueAt: [...place, name],
    }));
  });
  return [...draft.entries<Env>(PATH).map((env) => ({ ...env, valueAt: [...env.at, "value"] })), ...mapped];
}

function find(draft: Draft, { name, value }: Env): Located | undefined {
  return envsOf(draft).find((env) =>
    name === undefined ? storeOf(env.value) === storeOf(value) : env.name === name,
  );
}

/** Names the Secret or ConfigMap that a template takes every key of. */
function storeOf(value: string | undefined): string | undefined {
  const source = parseEnvValue(value ?? "");
  return source && "name" in source && source.key === undefined ? `${source.from} ${source.name}` : undefined;
}
