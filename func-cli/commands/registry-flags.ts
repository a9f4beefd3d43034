import type { Project } from "../project/index.ts";
import { Registries } from "../registry/index.ts";
import type { ImageFlags } from "./image-flags.ts";
import type { Invocation } from "./invocation.ts";

type WithRegistryFlags = Pick<Invocation<ImageFlags>, "flags" | "env" | "reporter">;

export async function withRegistries<T>(
  { config }: Project,
  { flags, env, reporter }: WithRegistryFlags,
  work: (registries: Registries) => Promise<T>,
): Promise<T> {
  const insecure = flags.registryInsecure ?? config.registryInsecure ?? false;
  const registries = new Registries({ insecure, env, reporter });
  return work(registries).finally(() => registries.close());
}
