import { editProject } from "../../project/edit/draft.ts";
import type { Invocation, ProjectFlags } from "../invocation.ts";
import { ask } from "./ask.ts";
import { type ListFlags, notFound, printEntries, shown } from "./listing.ts";

interface Label {
  key: string;
  value?: string;
}

type LabelFlags = ProjectFlags & { name?: string; value?: string };

const PATH = ["deploy", "labels"];

export function describeLabel({ key, value = "" }: Label): string {
  return `${key}=${shown(value)}`;
}

export function list(invocation: Invocation<ListFlags>): Promise<void> {
  return printEntries(invocation, "labels", (config) => config.deploy.labels, describeLabel);
}

export async function add({ flags, reporter }: Invocation<LabelFlags>): Promise<void> {
  const key = flags.name ?? (await ask("--name", "The label's key"));
  const value = flags.value ?? (await ask("--value", "Its value"));
  const done = await editProject(flags.path, (draft) => {
    const entry = draft.entries<Label>(PATH).find((label) => label.key === key);
    if (entry) draft.set([...entry.at, "value"], value);
    else draft.append(draft.place(PATH), { key, value });
    return `${entry ? "Changed" : "Added"} the label ${key}.`;
  });
  reporter.step(done);
}

export async function remove({ flags, reporter }: Invocation<LabelFlags>): Promise<void> {
  const key = flags.name ?? (await ask("--name", "The label to remove"));
  const done = await editProject(flags.path, (draft) => {
    const labels = draft.entries<Label>(PATH);
    const entry = labels.find((label) => label.key === key);
    if (!entry)
      throw notFound(
        "label",
        key,
        labels.map((label) => label.key),
      );
    draft.remove(entry.at);
    return `Removed the label ${key}.`;
  });
  reporter.step(done);
}
