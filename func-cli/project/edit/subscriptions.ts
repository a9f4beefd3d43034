import { isDeepStrictEqual } from "node:util";
import { CliError } from "../../errors.ts";
import type { Steps } from "../yaml-edit.ts";
import type { Draft } from "./draft.ts";

export interface Wanted {
  source: string;
  filters: Record<string, string>;
  receiver?: string;
  retry?: number;
  deadLetterSink?: Record<string, string>;
}

interface Entry {
  path: Steps;
  source?: string;
  filters?: Record<string, string> | unknown[];
  function?: string;
}

const PATH = ["deploy", "subscriptions"];

/** As upstream does, it merges the filters into the subscription to that Broker, unless `isNew`. */
export function subscribe(draft: Draft, wanted: Wanted, isNew: boolean): string {
  const { source, filters, receiver } = wanted;
  const peers = entriesTo(draft, source).filter((entry) => (entry.function ?? undefined) === receiver);
  const same = peers.find((entry) => hasExactly(entry, filters));
  const entry = same ?? (isNew ? undefined : soleMergeable(peers, wanted));
  if (!entry) {
    const path = [...PATH, draft.list(PATH).length];
    const hasFilters = Object.keys(filters).length > 0;
    draft.set(path, {
      source,
      ...(hasFilters && { filters }),
      ...(receiver !== undefined && { function: receiver }),
    });
    setDelivery(draft, path, wanted);
    return `Subscribed to the Broker ${source}.`;
  }
  const replaced = Object.keys(filters).flatMap((name) => {
    const before = draft.get([...entry.path, "filters", name]);
    return before === undefined || before === filters[name] ? [] : [`${name}=${before}`];
  });
  for (const [name, value] of Object.entries(filters)) draft.set([...entry.path, "filters", name], value);
  setDelivery(draft, entry.path, wanted);
  const loss =
    replaced.length > 0 ? ` It no longer takes ${replaced.join(", ")}; --new would keep both.` : "";
  return `Changed the subscription to the Broker ${source}.${loss}`;
}

export function unsubscribe(draft: Draft, { source, filters, receiver }: Wanted): string {
  const matches = entriesTo(draft, source).filter(
    (entry) =>
      (receiver === undefined || entry.function === receiver) &&
      Object.entries(filters).every(([name, value]) => draft.get([...entry.path, "filters", name]) === value),
  );
  const exact = matches.find(
    (entry) => hasExactly(entry, filters) && (entry.function ?? undefined) === receiver,
  );
  const entry = matches.length === 1 ? matches[0] : exact;
  if (!entry) {
    throw new CliError(`${matches.length || "No"} subscriptions to the Broker ${source} match.`, {
      hint: "func config lists them. Pick one with --source, --filter and --function.",
    });
  }
  draft.remove(entry.path);
  return `Removed a subscription to the Broker ${source}.`;
}

function entriesTo(draft: Draft, source: string): Entry[] {
  return draft
    .list<Entry>(PATH)
    .map((entry, index) => ({ ...entry, path: [...PATH, index] }))
    .filter((entry) => (entry.source ?? "default") === source);
}

function hasExactly(entry: Entry, filters: Wanted["filters"]): boolean {
  return isDeepStrictEqual({ ...entry.filters }, filters);
}

function soleMergeable(peers: Entry[], { source, filters }: Wanted): Entry | undefined {
  if (peers.length > 1) {
    throw new CliError(`There are ${peers.length} subscriptions to the Broker ${source}.`, {
      hint: "Give all the filters of the one to change, or add another with --new.",
    });
  }
  if (Array.isArray(peers[0]?.filters) && Object.keys(filters).length > 0) {
    throw new CliError(
      `The subscription to the Broker ${source} has a list of filters, which --filter cannot join.`,
      {
        hint: "Change it in an editor, or add another with --new.",
      },
    );
  }
  return peers[0];
}

function setDelivery(draft: Draft, entry: Steps, { retry, deadLetterSink }: Wanted): void {
  if (retry !== undefined) draft.set([...entry, "delivery", "retry"], retry);
  if (!deadLetterSink) return;
  const sink = [...entry, "delivery", "deadLetterSink"];
  for (const [key, value] of Object.entries(deadLetterSink)) draft.set([...sink, key], value);
  for (const key of Object.keys(Object(draft.get(sink)))) {
    if (!Object.hasOwn(deadLetterSink, key)) draft.remove([...sink, key]);
  }
}
