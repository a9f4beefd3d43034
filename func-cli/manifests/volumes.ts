import type { FuncConfig } from "../project/index.ts";
import { secretMounts } from "./bindings.ts";
import { type Owner, partName } from "./metadata.ts";

type Volume = FuncConfig["run"]["volumes"][number];

/** The bindings' Secrets, then `run.volumes`. Sorted, so that reordering func.yaml makes no new revision. */
export function podVolumes(owner: Owner): { volumes: object[]; mounts: object[] } {
  const bound = secretMounts(owner);
  const entries = owner.config.run.volumes.toSorted((a, b) => (a.path < b.path ? -1 : 1));
  // One volume for each source: a pod that names a claim twice never starts.
  const volumes = new Map<string, object>();
  const mounts = entries.map((entry) => {
    const { word, identity, source, readOnly } = describe(entry, entries);
    const name = partName(owner, word, ["volume", word, identity]);
    volumes.set(name, { name, ...source });
    return { name, mountPath: entry.path, readOnly: readOnly || undefined };
  });
  return {
    volumes: [...bound.map(({ volume }) => volume), ...volumes.values()],
    mounts: [...bound.map(({ mount }) => mount), ...mounts],
  };
}

function describe(
  { path, secret, configMap, persistentVolumeClaim: claim, emptyDir }: Volume,
  all: Volume[],
): { word: string; identity: string; source: object; readOnly?: boolean } {
  if (secret) {
    return { word: "secret", identity: secret, source: { secret: { secretName: secret } }, readOnly: true };
  }
  if (configMap) {
    return {
      word: "config",
      identity: configMap,
      source: { configMap: { name: configMap } },
      readOnly: true,
    };
  }
  if (!claim) return { word: "scratch", identity: path, source: { emptyDir } };
  const { claimName, readOnly } = claim;
  const isWritten = all.some(
    ({ persistentVolumeClaim: use }) => use?.claimName === claimName && !use.readOnly,
  );
  const source = { persistentVolumeClaim: { claimName, readOnly: isWritten ? undefined : true } };
  return { word: "claim", identity: claimName, source, readOnly };
}
