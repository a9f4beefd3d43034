import { CliError } from "../errors.ts";

export interface Platform {
  readonly os: string;
  readonly architecture: string;
  readonly variant?: string | undefined;
}

/** What an architecture means when no variant is written. */
const USUAL_VARIANT = new Map([
  ["amd64", "v1"],
  ["arm64", "v8"],
  ["arm", "v7"],
]);

/** Without repeats and in one order, so that how the list was written cannot change a digest. */
export function parsePlatforms(texts: readonly string[]): Platform[] {
  const byName = new Map<string, Platform>();
  for (const text of texts.map((entry) => entry.trim()).sort()) {
    const [, architecture, variant] = /^linux\/([a-z0-9]+)(?:\/([a-z0-9.]+))?$/.exec(text) ?? [];
    if (!architecture)
      throw new CliError(`"${text}" is not a platform that a function can be built for.`, {
        hint: "Write it as linux/ARCHITECTURE[/VARIANT], for example linux/amd64 or linux/arm64.",
      });
    const platform = { os: "linux", architecture, variant };
    byName.set(fullName(platform), platform);
  }
  return [...byName.values()];
}

export function formatPlatform({ os, architecture, variant }: Platform): string {
  return [os, architecture, variant].filter(Boolean).join("/");
}

/** The first exact match; failing that, and unless a variant is wanted, the first of any variant. */
export function choosePlatform<T extends { platform: Platform }>(
  offers: readonly T[],
  wanted: Platform,
): T | undefined {
  const related = offers.filter(
    ({ platform }) => platform.os === wanted.os && platform.architecture === wanted.architecture,
  );
  const exact = related.find(({ platform }) => fullName(platform) === fullName(wanted));
  return exact ?? (wanted.variant ? undefined : related[0]);
}

function fullName(platform: Platform): string {
  return formatPlatform({
    ...platform,
    variant: platform.variant ?? USUAL_VARIANT.get(platform.architecture),
  });
}
