import type { Discovery, Instance } from "../../types.ts";
import type { Access } from "./access.ts";
import { Expired, linesOf, open, type Selection, textOf } from "./request.ts";

export interface ApiObject {
  metadata: { name: string; namespace: string; resourceVersion?: string; labels?: Record<string, string> };
}

export interface Source<Item> {
  selection: Selection;
  connect(): Promise<Access>;
  instancesOf(items: Item[]): Instance[];
  /** The first pause before a broken watch is opened again. It doubles while that fails. */
  retryMs: number;
  warn(message: string): void;
}

interface Snapshot<Item> {
  items: Map<string, Item>;
  version: string;
}

/** The server ends a watch after this. One that outlasts it has died silently. */
const WATCH_SECONDS = 60;
const GRACE_MS = 10_000;
const LONGEST_PAUSE_MS = 30_000;

/** Kubernetes' list-then-watch. Each lookup lists, and the watch goes on from that list. */
export class WatchedList<Item extends ApiObject> implements Discovery {
  readonly #source: Source<Item>;
  #access: Access | undefined;
  #onChange: ((instances?: readonly Instance[]) => void) | undefined;
  #following: AbortController | undefined;

  constructor(source: Source<Item>) {
    this.#source = source;
  }

  async lookup(signal: AbortSignal): Promise<Instance[]> {
    const snapshot = await this.#list(signal);
    this.#following?.abort();
    this.#following = new AbortController();
    if (this.#onChange) void this.#follow(snapshot, this.#following.signal);
    return this.#instances(snapshot);
  }

  watch(onChange: (instances?: readonly Instance[]) => void): () => void {
    this.#onChange = onChange;
    return (): void => {
      this.#onChange = undefined;
      this.#following?.abort();
    };
  }

  async #open(query: Record<string, string>, signal: AbortSignal): ReturnType<typeof open> {
    try {
      this.#access ??= await this.#source.connect();
      return await open(this.#access, this.#source.selection, query, signal);
    } catch (error) {
      // A new login may have rewritten the kubeconfig.
      this.#access = undefined;
      throw error;
    }
  }

  async #list(signal: AbortSignal): Promise<Snapshot<Item>> {
    const text = await textOf(await this.#open({}, signal));
    const list = text.startsWith("{") ? JSON.parse(text) : undefined;
    const version = list?.metadata?.resourceVersion;
    if (typeof version !== "string") throw new Error("the server does not answer like Kubernetes' API");
    return { items: new Map((list.items ?? []).map((item: Item) => [keyOf(item), item])), version };
  }

  async #follow(first: Snapshot<Item>, stopped: AbortSignal): Promise<void> {
    let snapshot: Snapshot<Item> | undefined = first;
    let lastWarning = "";
    for (let failures = 0; !stopped.aborted; ) {
      const started = Date.now();
      const version = snapshot?.version;
      const attempt = new AbortController();
      const abort = (): void => attempt.abort();
      const limit = setTimeout(abort, WATCH_SECONDS * 1000 + GRACE_MS).unref();
      stopped.addEventListener("abort", abort);
      try {
        if (!snapshot) {
          snapshot = await this.#list(attempt.signal);
          if (!stopped.aborted) this.#publish(snapshot);
        }
        await this.#readEvents(snapshot, attempt.signal);
      } catch (error) {
        const { message, code } = error as NodeJS.ErrnoException;
        if (error instanceof Expired) snapshot = undefined;
        else if (!attempt.signal.aborted && code !== "ECONNRESET" && message !== lastWarning) {
          lastWarning = message;
          this.#source.warn(message);
        }
      } finally {
        clearTimeout(limit);
        stopped.removeEventListener("abort", abort);
        abort();
      }
      const hasMoved = version !== undefined && snapshot !== undefined && snapshot.version !== version;
      if (hasMoved || Date.now() - started > LONGEST_PAUSE_MS) [failures, lastWarning] = [0, ""];
      // With jitter, so that all pods do not return to a restarted server at once.
      const pause =
        Math.min(this.#source.retryMs * 2 ** failures++, LONGEST_PAUSE_MS) * (1 - Math.random() / 2);
      await new Promise((resolve) => setTimeout(resolve, pause).unref());
    }
  }

  async #readEvents(snapshot: Snapshot<Item>, signal: AbortSignal): Promise<void> {
    const query = {
      watch: "true",
      resourceVersion: snapshot.version,
      allowWatchBookmarks: "true",
      timeoutSeconds: String(WATCH_SECONDS),
    };
    for await (const line of linesOf(await this.#open(query, signal))) {
      if (signal.aborted) return;
      const { type, object } = JSON.parse(line);
      // A 410 comes inside the stream. After any other error, too, only a new list is sure to be right.
      if (type === "ERROR") throw new Expired();
      snapshot.version = object.metadata.resourceVersion;
      if (type === "BOOKMARK") continue;
      if (type === "DELETED") snapshot.items.delete(keyOf(object));
      else snapshot.items.set(keyOf(object), object);
      this.#publish(snapshot);
    }
  }

  #publish(snapshot: Snapshot<Item>): void {
    let instances: Instance[] | undefined;
    try {
      instances = this.#instances(snapshot);
    } catch {
      // The lookup that follows reports it.
    }
    this.#onChange?.(instances);
  }

  #instances({ items }: Snapshot<Item>): Instance[] {
    const all = this.#source.instancesOf([...items.values()]);
    return [...new Map(all.map((each) => [`${each.host} ${each.port}`, each])).values()];
  }
}

function keyOf({ metadata }: ApiObject): string {
  return `${metadata.namespace}/${metadata.name}`;
}
