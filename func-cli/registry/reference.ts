import { isUrl } from "../../runtime/url.ts";
import { CliError } from "../errors.ts";

/** Where an image lives. When both `tag` and `digest` are given, the digest decides. */
export interface ImageReference {
  /** Host and optional port. Docker Hub is always `docker.io`. */
  readonly registry: string;
  readonly repository: string;
  readonly tag?: string;
  readonly digest?: string;
}

export const DOCKER_HUB = "docker.io";

const HUB_ALIASES = new Set([DOCKER_HUB, "index.docker.io", "registry-1.docker.io"]);
const HOST = /^(?:[a-z0-9]+(?:(?:\.|-+)[a-z0-9]+)*|\[[0-9a-f:]+\])(?::[1-9]\d{0,4})?$/i;
const PATH_SEGMENT = /^[a-z0-9]+(?:(?:\.|__?|-+)[a-z0-9]+)*$/;
const TAG = /^\w[\w.-]{0,127}$/;
const DIGEST = /^sha256:[0-9a-f]{64}$/;
const MAX_NAME_LENGTH = 255;

/** Reads `[host[:port]/]path[:tag][@digest]`, with Docker's rules for what counts as a host. */
export function parseReference(text: string): ImageReference {
  const refuse = (reason: string): CliError =>
    new CliError(`"${withoutLogin(text)}" is not an image name: ${reason}.`, {
      hint: "Write it as HOST/PATH[:TAG][@DIGEST], for example ghcr.io/acme/payment:latest.",
    });
  if (text.includes("://")) throw refuse("leave out the scheme, such as https://");

  const [tagged, digest] = splitAt(text, text.lastIndexOf("@"));
  const colon = tagged.lastIndexOf(":");
  const [name, tag] = splitAt(tagged, colon > tagged.lastIndexOf("/") ? colon : -1);
  if (name === "") throw refuse("the name is empty");
  if (digest !== undefined && !isDigest(digest))
    throw refuse("what follows @ must be sha256: and 64 lower-case hex digits");
  if (tag !== undefined && !TAG.test(tag))
    throw refuse("a tag is 1 to 128 letters, digits, _, . or -, and does not start with . or -");

  const { registry, repository } = splitName(name);
  if (`${registry}/${repository}`.length > MAX_NAME_LENGTH)
    throw refuse(`it is longer than ${MAX_NAME_LENGTH} characters`);
  if (!HOST.test(registry) || !isUrl(`https://${registry}`))
    throw refuse("its first part is not a host with an optional port");
  if (!repository.split("/").every((segment) => PATH_SEGMENT.test(segment)))
    throw refuse("each part of its path must be lower-case letters and digits, joined by ., _ or -");
  return { registry, repository, ...(tag && { tag }), ...(digest && { digest }) };
}

export function formatReference({ registry, repository, tag, digest }: ImageReference): string {
  return `${registry}/${repository}${tag ? `:${tag}` : ""}${digest ? `@${digest}` : ""}`;
}

/** A function's image under `--registry`, where a bare user name means Docker Hub. */
export function imageFor(registry: string, name: string): ImageReference {
  return parseReference(`${registry.replace(/(?<!\/)\/+$/, "")}/${name}:latest`);
}

export function isDigest(text: unknown): boolean {
  return typeof text === "string" && DIGEST.test(text);
}

/** The one spelling of a host under which it is compared. */
export function canonicalRegistry(host: string): string {
  const lowerCase = host.toLowerCase();
  return HUB_ALIASES.has(lowerCase) ? DOCKER_HUB : lowerCase;
}

function splitName(name: string): { registry: string; repository: string } {
  const [first, rest] = splitAt(name, name.indexOf("/"));
  const hasHost = rest !== undefined && (first === "localhost" || /[.:]/.test(first));
  const registry = hasHost ? canonicalRegistry(first) : DOCKER_HUB;
  const path = hasHost ? rest : name;
  return { registry, repository: registry === DOCKER_HUB && !path.includes("/") ? `library/${path}` : path };
}

function splitAt(text: string, index: number): [string, string | undefined] {
  return index < 0 ? [text, undefined] : [text.slice(0, index), text.slice(index + 1)];
}

/** People paste `user:password@host/path`, and the error must not repeat the password. */
function withoutLogin(text: string): string {
  const at = text.replace(/@sha\d+:\w*$/, "").lastIndexOf("@");
  return at > 0 && text.slice(0, at).includes(":") ? `***${text.slice(at)}` : text;
}
