import type { Draft } from "../message.ts";
import type { Preset } from "../protocol.ts";
import { byId } from "./dom.ts";

const field = (id: string): HTMLInputElement => byId(id);
const FIELDS = {
  type: field("type"),
  source: field("source"),
  attributes: field("attributes"),
  contentType: field("content-type"),
  data: field("data"),
};

export function readDraft(isEvent: boolean): Draft {
  const entries = Object.entries(FIELDS).map(([name, { value }]) => [name, value]);
  return { ...Object.fromEntries(entries), isEvent };
}

export function writeDraft(draft: Draft): void {
  for (const [name, input] of Object.entries(FIELDS)) {
    const value = draft[name as keyof typeof FIELDS];
    if (input.value !== value) input.value = value;
  }
}

export function draftOf(preset: Preset | undefined): Draft {
  const { type = "", source = "", ...others } = preset?.attributes ?? {};
  const lines = Object.entries(others).map(([name, value]) => `${name}=${value}`);
  return {
    isEvent: preset?.attributes !== undefined,
    type,
    source,
    attributes: lines.join("\n"),
    contentType: "application/json",
    data: preset?.data ?? "",
  };
}

/** What was chosen and typed, kept for as long as the tab is open. */
export function remember(key: string, value: unknown): void {
  try {
    if (value === undefined) sessionStorage.removeItem(key);
    else sessionStorage.setItem(key, JSON.stringify(value));
  } catch {
    // Storage is full or turned off; the form works without it.
  }
}

export function recall<T>(key: string): T | undefined {
  try {
    return JSON.parse(sessionStorage.getItem(key) ?? "");
  } catch {
    return undefined;
  }
}
