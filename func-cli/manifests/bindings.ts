import { posix } from "node:path";
import type { EnvValue } from "../project/env-value.ts";
import type { FuncConfig } from "../project/index.ts";
import type { Binding } from "../project/schema/bindings.ts";
import { type Contents, contentsOf } from "./binding-contents.ts";
import { type Owner, partName } from "./metadata.ts";

export { serviceBindings } from "./service-bindings.ts";

type Mounted = Binding & { contents: Contents };

export function bindingRoot({ run }: FuncConfig): string {
  return run.envs.find(({ name }) => name === "SERVICE_BINDING_ROOT")?.value ?? "/bindings";
}

/** Bindings that come from a Secret need no operator: the workload mounts them itself. */
export function secretMounts(owner: Owner): { volume: object; mount: object }[] {
  return mountedBindings(owner.config).map((binding) => {
    const name = partName(owner, binding.name, ["binding", binding.name]);
    return {
      volume: { name, ...volumeSource(owner, binding) },
      mount: { name, mountPath: posix.join(bindingRoot(owner.config), binding.name), readOnly: true },
    };
  });
}

/** For the pod template. Entries that are in no Secret are annotations, which the downward API makes into files. */
export function bindingAnnotations(owner: Owner): Record<string, string> {
  return Object.fromEntries(
    mountedBindings(owner.config).flatMap(({ name, contents }) =>
      sorted(contents.plain).map(([entry, value]) => [annotationName(owner, name, entry), value]),
    ),
  );
}

/** For the container: the `env` of the bindings that no controller handles. */
export function bindingEnvs(config: FuncConfig): { name: string; source: EnvValue }[] {
  return mountedBindings(config).flatMap(({ env = [], contents: { secret, renamed, plain } }) =>
    env.map(({ name, key }) => {
      const text = new Map(Object.entries(plain)).get(key);
      const secretKey = new Map(Object.entries(renamed)).get(key) ?? key;
      const source: EnvValue = text
        ? { from: "text", text }
        : { from: "secret", name: secret, key: secretKey };
      return { name, source };
    }),
  );
}

/** Sorted, so that reordering func.yaml makes no new revision. */
function mountedBindings({ deploy }: FuncConfig): Mounted[] {
  return deploy.bindings
    .flatMap((binding) => {
      const contents = contentsOf(binding);
      return contents ? [{ ...binding, contents }] : [];
    })
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

function volumeSource(owner: Owner, { name, contents: { secret, whole, renamed, plain } }: Mounted): object {
  const items = sorted(renamed).map(([path, key]) => ({ key, path }));
  const files = sorted(plain).map(([path]) => ({
    path,
    fieldRef: { apiVersion: "v1", fieldPath: `metadata.annotations['${annotationName(owner, name, path)}']` },
  }));
  if (files.length === 0) return { secret: { secretName: secret } };
  // Where two sources give the same file, the later one wins.
  const sources = [
    whole && { secret: { name: secret } },
    items.length > 0 && { secret: { name: secret, items } },
    { downwardAPI: { items: files } },
  ];
  return { projected: { sources: sources.filter(Boolean) } };
}

function annotationName(owner: Owner, binding: string, entry: string): string {
  return partName(owner, `${binding}-${entry}`, ["binding-entry", binding, entry]);
}

function sorted(entries: Record<string, string>): [string, string][] {
  return Object.entries(entries).sort(([a], [b]) => (a < b ? -1 : 1));
}
