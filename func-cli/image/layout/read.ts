import { createReadStream } from "node:fs";
import { readFile, stat } from "node:fs/promises";
import { join, resolve } from "node:path";
import { buffer } from "node:stream/consumers";
import { CliError, messageOf } from "../../errors.ts";
import type { JsonObject } from "../../registry/json.ts";
import type { Blob, Descriptor } from "../../registry/oci.ts";
import { isDigest } from "../../registry/reference.ts";
import type { BaseSource } from "../base.ts";
import { MalformedDocument } from "../documents.ts";
import { type Measure, verified } from "../measure.ts";
import { blobPath, INDEX_FILE, parseIndex, tagOf } from "./format.ts";
import { parseLayoutReference } from "./reference.ts";

const LARGEST_DOCUMENT = 16 * 1024 * 1024;
const COPY_HINT = "Make one with: skopeo copy --all docker://IMAGE oci:PATH:TAG";

/** A base in an OCI layout, whose path is relative to `from`. All that is read is checked against its digest. */
export function layoutSource(name: string, from: string): BaseSource {
  const reference = parseLayoutReference(name);
  if (!reference)
    throw new CliError(`"${name}" does not name an OCI layout.`, {
      hint: "Write it as oci:PATH or oci:PATH:TAG.",
    });
  const dir = resolve(from, reference.path);

  const readBlob = async (blob: Measure): Promise<Buffer> => {
    if (blob.size > LARGEST_DOCUMENT) throw new MalformedDocument("its manifest or config is too large");
    return buffer(openBlob(dir, blob));
  };
  const readManifest = async (digest: string): Promise<Buffer> => {
    const { size } = await stat(join(dir, blobPath(digest))).catch((cause: unknown) => {
      throw unreadable(dir, cause);
    });
    return readBlob({ digest, size });
  };
  return {
    name,
    readBlob,
    readManifest,
    blob: (descriptor: Descriptor): Blob => ({
      ...descriptor,
      open: (): AsyncIterable<Uint8Array> => openBlob(dir, descriptor),
    }),
    async readTop(): Promise<Buffer> {
      const manifests = await entriesFor(dir, reference.tag);
      // Several entries under one name are that image's platforms.
      if (manifests.length > 1) return Buffer.from(JSON.stringify({ schemaVersion: 2, manifests }));
      const digest = manifests[0]?.digest;
      if (!isDigest(digest)) throw new MalformedDocument(`its ${INDEX_FILE} gives no sha256 digest`);
      return readManifest(String(digest));
    },
  };
}

/** With no tag, the layout's only image, else `latest`. */
async function entriesFor(dir: string, tag: string | undefined): Promise<JsonObject[]> {
  const bytes = await readFile(join(dir, INDEX_FILE)).catch((cause: unknown) => {
    throw new CliError(`${dir} is not an OCI layout: ${messageOf(cause)}`, { hint: COPY_HINT, cause });
  });
  const entries = parseIndex(bytes)?.manifests;
  if (!entries) throw new MalformedDocument(`its ${INDEX_FILE} is not an image index`);
  const tags = [...new Set(entries.map(tagOf))];
  const wanted = tag ?? (tags.length === 1 ? tags[0] : "latest");
  const chosen = entries.filter((entry) => tagOf(entry) === wanted);
  if (chosen.length > 0) return chosen;
  const offered = tags.filter(Boolean).join(", ") || "none";
  throw new CliError(`The OCI layout ${dir} has no tag "${wanted}"; it has ${offered}.`, {
    hint: "Name one as oci:PATH:TAG.",
  });
}

async function* openBlob(dir: string, blob: Measure): AsyncIterable<Uint8Array> {
  const file = join(dir, blobPath(blob.digest));
  const damaged = (): CliError =>
    new CliError(`${file} does not match its digest.`, { hint: `The layout is damaged. ${COPY_HINT}` });
  try {
    yield* verified(createReadStream(file), blob, damaged);
  } catch (error) {
    throw error instanceof CliError ? error : unreadable(dir, error);
  }
}

function unreadable(dir: string, cause: unknown): CliError {
  return new CliError(`Cannot read the OCI layout ${dir}: ${messageOf(cause)}`, {
    hint: `It must hold every part of each platform that is built. ${COPY_HINT}`,
    cause,
  });
}
