import { createHash } from "node:crypto";
import type { CliError } from "../errors.ts";
import type { ApiRequest } from "./connection.ts";
import { isTransientStatus, protocolError, RegistryError } from "./errors.ts";
import { type HttpResponse, locationOf, readAll } from "./http.ts";
import { type Blob, blobOf, type Descriptor, DOCKER, digestOf, type Manifest, OCI } from "./oci.ts";
import { formatReference, type ImageReference, isDigest } from "./reference.ts";
import type { Session } from "./session.ts";
import { withQuery } from "./url.ts";

export type Delivery = "mounted" | "uploaded";

const ACCEPT = [OCI.index, OCI.manifest, DOCKER.index, DOCKER.manifest].join(", ");

/** The distribution API for one repository. Whatever is read is checked against its digest. */
export class Repository {
  readonly #session: Session;
  readonly #name: ImageReference;

  constructor(session: Session, { registry, repository }: ImageReference) {
    this.#session = session;
    this.#name = { registry, repository };
  }

  /** The manifest or index under a tag or digest, or undefined if there is none. */
  readManifest(key: string): Promise<Buffer | undefined> {
    return this.#session.retrying(async () => {
      const response = await this.#pull(`manifests/${key}`, { accept: ACCEPT });
      if (response.status === 404) return response.discard().then(() => undefined);
      await this.#require(response, 200, "pull");
      const bytes = await readAll(response.body, this.#name.registry);
      const promised = isDigest(key) ? key : response.headers["docker-content-digest"];
      if (isDigest(promised) && promised !== digestOf(bytes)) throw this.#corrupt(String(promised));
      return bytes;
    });
  }

  /** Reads a small blob, such as a config, whole. */
  readBlob(descriptor: Descriptor): Promise<Buffer> {
    return this.#session.retrying(() => readAll(this.#download(descriptor), this.#name.registry));
  }

  /** A blob that stays in the registry until it is opened. */
  blob(descriptor: Descriptor): Blob {
    return {
      ...descriptor,
      origin: this.#name,
      open: (): AsyncIterable<Uint8Array> => this.#download(descriptor),
    };
  }

  /** Connects and logs in ahead of a push. A failure is left for the push to meet and report. */
  async preparePush(): Promise<void> {
    await this.#push({ method: "GET", url: "/v2/", optional: true }).then(
      (response) => response.discard(),
      () => undefined,
    );
  }

  hasBlob({ digest }: Descriptor): Promise<boolean> {
    return this.#session.retrying(async () => {
      const probe = await this.#push({ method: "HEAD", url: this.#path(`blobs/${digest}`) });
      // To take "busy" for "missing" would copy a layer that is there.
      if (isTransientStatus(probe.status)) await this.#require(probe, 200, "push to");
      // A refused HEAD has no body; the upload that follows gets the registry's reason.
      await probe.discard();
      return probe.status === 200;
    });
  }

  /** Mounts a blob where the registry can, and uploads it otherwise. */
  writeBlob(blob: Blob): Promise<Delivery> {
    return this.#session.retrying(async () => {
      const mount = await this.#tryMount(blob);
      if (mount?.status === 201) return "mounted";
      const upload = mount?.status === 202 ? mount : await this.#startUpload();
      // One PUT is the only form of upload that every registry takes.
      const url = withQuery(locationOf(upload), [["digest", blob.digest]]);
      const body = { ...blob, mediaType: "application/octet-stream" };
      await this.#finish(await this.#push({ method: "PUT", url, body }), 201);
      return "uploaded";
    });
  }

  writeManifest({ mediaType, bytes, digest }: Manifest, key: string): Promise<void> {
    return this.#session.retrying(async () => {
      const body = blobOf(mediaType, bytes);
      const response = await this.#push({ method: "PUT", url: this.#path(`manifests/${key}`), body });
      await this.#finish(response, 201);
      const stored = response.headers["docker-content-digest"];
      if (isDigest(stored) && stored !== digest)
        throw protocolError(this.#name.registry, `stored the image as ${stored} instead of ${digest}`);
    });
  }

  async *#download({ digest, size }: Descriptor): AsyncIterable<Uint8Array> {
    const response = await this.#pull(`blobs/${digest}`);
    await this.#require(response, 200, "pull");
    const hash = createHash("sha256");
    let received = 0;
    // The last chunk is held back until the digest is known, so a bad blob is never passed on whole.
    let held: Uint8Array | undefined;
    for await (const chunk of response.body) {
      received += chunk.length;
      if (received > size) throw this.#corrupt(digest);
      hash.update(chunk);
      if (held) yield held;
      held = chunk;
    }
    if (received !== size || `sha256:${hash.digest("hex")}` !== digest) throw this.#corrupt(digest);
    if (held) yield held;
  }

  /** A mount is only a short cut, so its refusal is no error. */
  async #tryMount({ origin, digest }: Blob): Promise<HttpResponse | undefined> {
    if (origin?.registry !== this.#name.registry) return undefined;
    const url = this.#path(
      `blobs/uploads/?${new URLSearchParams({ mount: digest, from: origin.repository })}`,
    );
    try {
      const response = await this.#push({ method: "POST", url, optional: true }, [
        `repository:${origin.repository}:pull`,
      ]);
      await response.discard();
      return response;
    } catch (error) {
      if (error instanceof RegistryError) return undefined;
      throw error;
    }
  }

  async #startUpload(): Promise<HttpResponse> {
    const response = await this.#push({ method: "POST", url: this.#path("blobs/uploads/") });
    await this.#finish(response, 202);
    return response;
  }

  #pull(path: string, headers: Record<string, string> = {}): Promise<HttpResponse> {
    const scopes = [`repository:${this.#name.repository}:pull`];
    return this.#session.send({ method: "GET", url: this.#path(path), headers, scopes });
  }

  #push(request: Omit<ApiRequest, "scopes">, otherScopes: string[] = []): Promise<HttpResponse> {
    const scopes = [`repository:${this.#name.repository}:pull,push`, ...otherScopes];
    return this.#session.send({ ...request, scopes });
  }

  async #finish(response: HttpResponse, status: number): Promise<void> {
    await this.#require(response, status, "push to");
    await response.discard();
  }

  async #require(response: HttpResponse, status: number, verb: string): Promise<void> {
    if (response.status !== status)
      throw await this.#session.failure(`${verb} ${formatReference(this.#name)}`, response);
  }

  #path(rest: string): string {
    return `/v2/${this.#name.repository}/${rest}`;
  }

  #corrupt(digest: string): CliError {
    return protocolError(this.#name.registry, `sent content that does not match its digest ${digest}`);
  }
}
