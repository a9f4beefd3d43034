import { encodeHeaderValue } from "../../../runtime/event/header-value.ts";
import { shellWord } from "../../shell-word.ts";
import type { Message } from "./protocol.ts";

/** The form's fields, as typed. */
export interface Draft {
  isEvent: boolean;
  type: string;
  source: string;
  /** Lines of `name=value`. */
  attributes: string;
  contentType: string;
  data: string;
}

/** A binary-mode event or a plain call. Throws for what HTTP cannot carry; the rest is the receiver's to judge. */
export function messageOf(draft: Draft, id: string): Message {
  const headers: Record<string, string> = {};
  const contentType = draft.contentType.trim();
  if (/[^ -~]/.test(contentType)) throw new Error("The content type must be ASCII.");
  if (contentType) headers["content-type"] = contentType;
  if (draft.isEvent) {
    const { type, source } = draft;
    const attributes = { specversion: "1.0", id, type, source, ...parseAttributes(draft.attributes) };
    for (const [name, value] of Object.entries(attributes)) {
      headers[`ce-${name}`] = encodeHeaderValue(value.trim());
    }
  }
  return { headers, body: draft.data };
}

function parseAttributes(text: string): Record<string, string> {
  const lines = text.split("\n").filter((line) => line.trim());
  return Object.fromEntries(
    lines.map((line) => {
      const [, name, value] = /^\s*([a-z0-9]+)\s*=(.*)$/s.exec(line) ?? [];
      if (!name) throw new Error(`Write "${line}" as name=value, with only a-z and 0-9 in the name.`);
      return [name, value ?? ""];
    }),
  );
}

/** For a POSIX shell. `--data-raw`, because `-d` would read a body that starts with @ as a file's name. */
export function curlOf(url: string, { headers, body }: Message): string {
  // To curl, `name;` is an empty header, and `name:` takes away one that it would add.
  const lines = Object.entries(headers).map(([name, value]) => (value ? `${name}: ${value}` : `${name};`));
  if (!headers["content-type"]) lines.push("content-type:");
  const words = ["curl", ...(url.includes("[") ? ["-g"] : []), url, ...lines.flatMap((line) => ["-H", line])];
  return [...words, "--data-raw", body].map(shellWord).join(" ");
}
