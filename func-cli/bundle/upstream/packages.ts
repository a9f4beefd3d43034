import type { Plugin, PluginContext, ResolveIdExtraOptions, ResolveIdResult } from "rolldown";
import { UPSTREAM_RUNTIME } from "../../project/package-json.ts";
import { isOwn } from "../compiler/paths.ts";
import { ownFile } from "../own-files.ts";

export const LAYER = "adapters/faas/index";

/** Resolves the two packages that upstream's templates import, installed or not. */
export function upstreamPackages(entry: string): Plugin {
  async function handler(
    this: PluginContext,
    specifier: string,
    importer: string | undefined,
    { kind }: ResolveIdExtraOptions,
  ): Promise<ResolveIdResult> {
    if (specifier === UPSTREAM_RUNTIME) return ownFile("adapters/faas/package");
    // The layer shares the project's SDK, so that `event instanceof CloudEvent` holds.
    const from = importer && !isOwn(importer) ? importer : entry;
    return (
      (await this.resolve(specifier, from, { kind })) ?? this.resolve(specifier, ownFile(LAYER), { kind })
    );
  }
  const filter = { id: new RegExp(`^(${UPSTREAM_RUNTIME}|cloudevents)$`) };
  return { name: "funqy:upstream-packages", resolveId: { filter, handler } };
}
