import { createHash } from "node:crypto";
import type { Bundle, BundledPackage, CompiledFile } from "../../bundle/types.ts";
import { CliError } from "../../errors.ts";
import { textOf } from "../../registry/json.ts";
import { ownVersion } from "../../version.ts";
import type { About } from "../about.ts";
import type { BaseImage } from "../base.ts";
import { hexOf } from "../measure.ts";
import { formatPlatform } from "../platform.ts";
import { licensesOf } from "./licenses.ts";

/** A bundle, and the base under it if it is in an image. */
interface Subject {
  bundle: Bundle;
  base?: BaseImage;
}

type Component = { "bom-ref": string } & Record<string, unknown>;

const SBOM_PATH = "funqy.cdx.json";
const UUID_URL_NAMESPACE = Buffer.from("6ba7b8119dad11d180b400c04fd430c8", "hex");

/** A CycloneDX 1.6 document of everything in `subjects`. Equal contents give equal bytes. */
export function sbomOf(about: About, subjects: readonly Subject[]): Buffer {
  const found = subjects.flatMap(({ bundle, base }) => [
    ...bundle.packages.map(packageComponent),
    ...(base ? [baseComponent(base)] : []),
  ]);
  const components = [...new Map(found.map((each) => [each["bom-ref"], each])).values()].sort((a, b) =>
    a["bom-ref"] < b["bom-ref"] ? -1 : 1,
  );
  const contents = {
    metadata: {
      timestamp: about.created,
      tools: { components: [{ type: "application", name: "funqy", version: ownVersion() }] },
      component: functionComponent(about),
    },
    components,
    dependencies: [{ ref: "function", dependsOn: components.map((each) => each["bom-ref"]) }],
  };
  const serialNumber = `urn:uuid:${uuidOf(JSON.stringify(contents))}`;
  const document = { bomFormat: "CycloneDX", specVersion: "1.6", serialNumber, version: 1, ...contents };
  return Buffer.from(`${JSON.stringify(document, undefined, 2)}\n`);
}

/** The SBOM as it travels beside the bundle's own files. */
export function sbomFile(about: About, subject: Subject): CompiledFile {
  if (subject.bundle.files.some(({ path }) => path === SBOM_PATH))
    throw new CliError(`The project's ${SBOM_PATH} cannot be included: the build's SBOM has that name.`, {
      hint: "Rename the file, or list it in .funcignore.",
    });
  return { path: SBOM_PATH, part: "assets", contents: sbomOf(about, [subject]) };
}

function functionComponent({ title, version, description, licenses }: About): Component {
  return {
    type: "application",
    "bom-ref": "function",
    name: title,
    version,
    description,
    licenses: licensesOf(licenses),
  };
}

function packageComponent({ name, version, license }: BundledPackage): Component {
  const path = name.split("/").map(encodeURIComponent).join("/");
  const purl = `pkg:npm/${path}${version ? `@${encodeURIComponent(version)}` : ""}`;
  const [, group, bareName] = /^(?:(@[^/]+)\/)?(.*)$/s.exec(name) ?? [];
  return {
    type: "library",
    "bom-ref": purl,
    group,
    name: bareName,
    version,
    licenses: licensesOf(license),
    purl,
  };
}

/** Named as it names itself, so that reading it from a mirror or a layout gives the same image. */
function baseComponent({ digest, config: { labels, platform } }: BaseImage): Component {
  const name = textOf(labels["org.opencontainers.image.title"]) ?? textOf(labels.name) ?? "base-image";
  const slug =
    name
      .replace(/.*\//s, "")
      .toLowerCase()
      .replace(/[^a-z0-9._-]+/g, "-") || "base-image";
  const purl = `pkg:oci/${slug}@${encodeURIComponent(digest)}?arch=${platform.architecture}`;
  return {
    type: "container",
    "bom-ref": purl,
    name,
    version: digest,
    description: `The base image for ${formatPlatform(platform)}`,
    hashes: [{ alg: "SHA-256", content: hexOf(digest) }],
    purl,
  };
}

/** A version 5 UUID, which its name decides. */
function uuidOf(name: string): string {
  const bytes = createHash("sha1").update(UUID_URL_NAMESPACE).update(name).digest();
  bytes.writeUInt8((bytes.readUInt8(6) & 0x0f) | 0x50, 6);
  bytes.writeUInt8((bytes.readUInt8(8) & 0x3f) | 0x80, 8);
  return bytes.toString("hex", 0, 16).replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}
