import { posix } from "node:path";
import { CliError } from "../../errors.ts";
import { editProject } from "../../project/edit/draft.ts";
import type { FuncConfig } from "../../project/index.ts";
import type { Value } from "../../project/yaml-edit.ts";
import type { Invocation, ProjectFlags } from "../invocation.ts";
import { ask } from "./ask.ts";
import { type ListFlags, notFound, printEntries, shown } from "./listing.ts";

type Volume = FuncConfig["run"]["volumes"][number];

interface VolumeFlags extends ProjectFlags {
  type?: string;
  source?: string;
  mountPath?: string;
  readOnly?: boolean;
  medium?: string;
  size?: string;
}

const PATH = ["run", "volumes"];
const TYPES = "configmap, secret, pvc or emptydir";

export function describeVolume({
  path,
  secret,
  configMap,
  persistentVolumeClaim: claim,
  emptyDir,
}: Volume): string {
  const words = [
    secret && `secret ${secret}`,
    configMap && `configmap ${configMap}`,
    claim && `pvc ${claim.claimName}`,
    claim?.readOnly && "read-only",
    emptyDir && "emptydir",
    emptyDir?.medium,
    emptyDir?.sizeLimit,
  ];
  return `${shown(path)}: ${words.filter(Boolean).join(", ")}`;
}

export function list(invocation: Invocation<ListFlags>): Promise<void> {
  return printEntries(invocation, "volumes", (config) => config.run.volumes, describeVolume);
}

export async function add({ flags, reporter }: Invocation<VolumeFlags>): Promise<void> {
  const source = await sourceOf(flags.type ?? (await ask("--type", `What to mount (${TYPES})`)), flags);
  const path = flags.mountPath ?? (await ask("--mount-path", "Where to mount it"));
  const done = await editProject(flags.path, (draft) => {
    if (draft.entries<Volume>(PATH).some((volume) => isSameFolder(volume.path, path))) {
      throw new CliError(`A volume is already mounted at ${path}.`, {
        hint: "Remove it first with func config volumes remove.",
      });
    }
    draft.append(draft.place(PATH), { ...source, path });
    return `Added the volume at ${path}.`;
  });
  reporter.step(done);
}

export async function remove({ flags, reporter }: Invocation<VolumeFlags>): Promise<void> {
  const path = flags.mountPath ?? (await ask("--mount-path", "The path of the volume to remove"));
  const done = await editProject(flags.path, (draft) => {
    const volumes = draft.entries<Volume>(PATH);
    const entry = volumes.find((volume) => isSameFolder(volume.path, path));
    if (!entry)
      throw notFound(
        "volume at",
        path,
        volumes.map((volume) => volume.path),
      );
    draft.remove(entry.at);
    return `Removed the volume at ${path}.`;
  });
  reporter.step(done);
}

async function sourceOf(
  type: string,
  { source, readOnly, medium, size }: VolumeFlags,
): Promise<Record<string, Value>> {
  if (type === "emptydir") {
    if (source || readOnly) throw new CliError("An emptydir takes neither --source nor --read-only.");
    return { emptyDir: { ...(medium && { medium }), ...(size && { sizeLimit: size }) } };
  }
  if (!["configmap", "secret", "pvc"].includes(type)) throw new CliError(`The type must be ${TYPES}.`);
  if (medium || size) throw new CliError("--medium and --size are only for --type emptydir.");
  const name = source ?? (await ask("--source", `The ${type}'s name`));
  if (type === "pvc") return { persistentVolumeClaim: { claimName: name, ...(readOnly && { readOnly }) } };
  // These two are always read-only.
  return type === "secret" ? { secret: name } : { configMap: name };
}

function isSameFolder(one: string, other: string): boolean {
  return posix.join(one, "/") === posix.join(other, "/");
}
