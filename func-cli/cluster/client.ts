import type { Resource } from "../manifests/resource.ts";
import type { Discovery } from "./discovery.ts";
import { hasStatus } from "./failures.ts";
import { type Collection, type LiveObject, type ObjectRef, refOf, titleOf } from "./objects.ts";
import { parseObject, type Transport } from "./transport.ts";

export interface Selection extends Collection {
  labelSelector?: string;
  fieldSelector?: string;
}

interface ObjectList {
  items: LiveObject[];
  resourceVersion: string | undefined;
}

interface WatchEvent {
  type: "ADDED" | "MODIFIED" | "DELETED";
  object: LiveObject;
}

interface LogOptions {
  container?: string;
  follow?: boolean;
  sinceSeconds?: number;
  sinceTime?: string;
  tailLines?: number;
  /** The log of the run before the last restart. */
  previous?: boolean;
  timestamps?: boolean;
}

export const FIELD_MANAGER = "funqy";

/** The longest that a timer can run. */
const FOLLOW_LIMIT_MS = 2 ** 31 - 1;
const LOG_LIMIT_MS = 60_000;

/** Short, because ending a watch is the only way to notice that its connection died silently. */
const WATCH_SECONDS = 25;

/** Kubernetes' verbs, for any kind that the cluster serves. */
export class Client {
  readonly #transport: Transport;
  readonly #discovery: Discovery;

  constructor(transport: Transport, discovery: Discovery) {
    this.#transport = transport;
    this.#discovery = discovery;
  }

  async get(ref: ObjectRef): Promise<LiveObject | undefined> {
    const path = await this.#pathOf(ref);
    return unlessAbsent(this.#transport.json({ action: `read ${ref.kind} ${ref.name}`, path }));
  }

  async list(selection: Selection, signal?: AbortSignal): Promise<ObjectList> {
    const { apiVersion, kind, labelSelector, fieldSelector } = selection;
    const list = await this.#transport.json<{
      items?: LiveObject[];
      metadata?: { resourceVersion?: string };
    }>({
      action: `list ${kind} objects`,
      path: await this.#discovery.pathOf(selection),
      query: { labelSelector, fieldSelector },
      signal,
    });
    // The items of built-in kinds come without their type.
    const items = (list.items ?? []).map((item) => ({ ...item, apiVersion, kind }));
    return { items, resourceVersion: list.metadata?.resourceVersion };
  }

  /** The changes since a list, until the server ends the watch. List again to go on. */
  async *watch(
    selection: Selection,
    resourceVersion: string | undefined,
    signal: AbortSignal,
  ): AsyncGenerator<WatchEvent> {
    const { kind, labelSelector, fieldSelector } = selection;
    const lines = this.#transport.lines({
      action: `watch ${kind} objects`,
      path: await this.#discovery.pathOf(selection),
      query: {
        watch: "true",
        resourceVersion,
        labelSelector,
        fieldSelector,
        timeoutSeconds: String(WATCH_SECONDS),
      },
      timeLimitMs: (WATCH_SECONDS + 5) * 1000,
      signal,
    });
    for await (const line of lines) {
      if (line.trim() === "") continue;
      const event: { type?: string } | undefined = parseObject(line);
      // A cut-off line, or an ERROR such as "too old resource version".
      if (!event || event.type === "ERROR") return;
      if (event.type !== "BOOKMARK") yield event as WatchEvent;
    }
  }

  /** Server-side apply: creates or updates, and leaves alone the fields that only others set. */
  async apply(resource: Resource, { dryRun }: { dryRun?: boolean } = {}): Promise<LiveObject> {
    return this.#transport.json({
      action: `apply ${titleOf(resource)}`,
      method: "PATCH",
      path: await this.#pathOf(refOf(resource)),
      query: {
        fieldManager: FIELD_MANAGER,
        force: "true",
        fieldValidation: "Strict",
        dryRun: dryRun ? "All" : undefined,
      },
      body: { type: "application/apply-patch+yaml", text: asYamlSafeJson(resource) },
      conditional: isConditional(resource),
    });
  }

  /** A JSON merge patch. With `metadata.resourceVersion` in it, a change since that version gives 409. */
  async patch(
    ref: ObjectRef,
    mergePatch: object,
    { dryRun }: { dryRun?: boolean } = {},
  ): Promise<LiveObject> {
    return this.#transport.json({
      action: `change ${ref.kind} ${ref.name}`,
      method: "PATCH",
      path: await this.#pathOf(ref),
      query: { fieldManager: FIELD_MANAGER, fieldValidation: "Strict", dryRun: dryRun ? "All" : undefined },
      body: { type: "application/merge-patch+json", text: JSON.stringify(mergePatch) },
      conditional: isConditional(mergePatch),
    });
  }

  /** An object that is already gone counts as deleted. With a `uid`, a later object of that name is spared. */
  async delete(ref: ObjectRef, { uid }: { uid?: string } = {}): Promise<void> {
    const path = await this.#pathOf(ref);
    const query = { propagationPolicy: "Background" };
    const options = { apiVersion: "v1", kind: "DeleteOptions", ...query, preconditions: { uid } };
    const body = uid ? { type: "application/json", text: JSON.stringify(options) } : undefined;
    const action = `delete ${ref.kind} ${ref.name}`;
    try {
      await this.#transport.json({ action, method: "DELETE", path, query, body, conditional: Boolean(uid) });
    } catch (error) {
      if (!hasStatus(error, 404) && !(uid && hasStatus(error, 409))) throw error;
    }
  }

  /** A container's log, line by line. */
  async *logs(pod: ObjectRef, options: LogOptions = {}, signal?: AbortSignal): AsyncGenerator<string> {
    const given = Object.entries(options).filter(([, value]) => value !== undefined && value !== false);
    yield* this.#transport.lines({
      action: `read the log of Pod ${pod.name}`,
      path: `${await this.#pathOf(pod)}/log`,
      query: Object.fromEntries(given.map(([key, value]) => [key, String(value)])),
      timeLimitMs: options.follow ? FOLLOW_LIMIT_MS : LOG_LIMIT_MS,
      signal,
    });
  }

  async #pathOf(ref: ObjectRef): Promise<string> {
    return `${await this.#discovery.pathOf(ref)}/${encodeURIComponent(ref.name)}`;
  }
}

function isConditional({ metadata }: { metadata?: object }): boolean {
  return metadata !== undefined && "resourceVersion" in metadata && Boolean(metadata.resourceVersion);
}

/** The server reads the body as YAML, which refuses or folds a few characters that JSON leaves bare. */
function asYamlSafeJson(resource: Resource): string {
  return JSON.stringify(resource).replace(
    /[\u007f-\u009f\u2028\u2029\ufeff\ufffe\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

async function unlessAbsent(answer: Promise<LiveObject>): Promise<LiveObject | undefined> {
  try {
    return await answer;
  } catch (error) {
    if (hasStatus(error, 404)) return undefined;
    throw error;
  }
}
