import { isMap } from "../../runtime/is-map.ts";
import { type JsonObject, parseObject, textOf } from "../registry/json.ts";
import type { Descriptor } from "../registry/oci.ts";
import { isDigest } from "../registry/reference.ts";
import type { Platform } from "./platform.ts";

/** Says what is wrong with a document; the caller knows whose it is. */
export class MalformedDocument extends Error {}

interface IndexDocument {
  entries: { digest: string; platform: Platform }[];
}

interface ManifestDocument {
  config: Descriptor;
  layers: Descriptor[];
}

/** The parts of a base's config that an image built on it depends on. */
export interface BaseConfig {
  readonly platform: Platform;
  readonly diffIds: readonly string[];
  readonly history: readonly JsonObject[];
  readonly user: string;
  readonly env: readonly string[];
  /** The entrypoint followed by its default arguments. */
  readonly command: readonly string[];
  readonly labels: Readonly<JsonObject>;
}

/** Tells an index from a manifest by its shape, because `mediaType` is optional. */
export function parseManifest(bytes: Buffer): IndexDocument | ManifestDocument {
  const document = parseObject(bytes);
  if (document?.schemaVersion !== 2) throw new MalformedDocument("it has no version 2 manifest");
  if (!Array.isArray(document.manifests))
    return { config: parseDescriptor(document.config), layers: listOf(document.layers).map(parseDescriptor) };

  const entries = document.manifests.filter(isMap).flatMap((entry) => {
    const platform = parsePlatform(entry.platform);
    // Attestations are listed as the platform unknown/unknown.
    return platform && platform.os !== "unknown" ? [{ digest: parseDescriptor(entry).digest, platform }] : [];
  });
  return { entries };
}

export function parseConfig(bytes: Buffer): BaseConfig {
  const document = parseObject(bytes) ?? {};
  const platform = parsePlatform(document);
  if (!platform) throw new MalformedDocument("its config names no platform");
  const settings = objectOf(document.config);
  return {
    platform,
    diffIds: textsOf(objectOf(document.rootfs).diff_ids),
    history: listOf(document.history).filter(isMap),
    user: textOf(settings.User) ?? "",
    env: textsOf(settings.Env),
    command: [...textsOf(settings.Entrypoint), ...textsOf(settings.Cmd)],
    labels: objectOf(settings.Labels),
  };
}

function parseDescriptor(value: unknown): Descriptor {
  const { mediaType, digest, size } = objectOf(value);
  if (typeof mediaType !== "string" || !isDigest(digest) || !Number.isSafeInteger(size) || Number(size) < 0)
    throw new MalformedDocument("its manifest lists a part without a media type, sha256 digest or size");
  return { mediaType, digest: String(digest), size: Number(size) };
}

function parsePlatform(value: unknown): Platform | undefined {
  const { os, architecture, variant } = objectOf(value);
  if (typeof os !== "string" || typeof architecture !== "string") return undefined;
  return { os, architecture, variant: textOf(variant) };
}

function objectOf(value: unknown): JsonObject {
  return isMap(value) ? value : {};
}

function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

function textsOf(value: unknown): string[] {
  return listOf(value).filter((item) => typeof item === "string");
}
