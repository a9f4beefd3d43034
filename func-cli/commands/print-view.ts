import { stringify } from "yaml";
import { printableJson } from "../operate/text.ts";
import type { Views } from "../operate/views.ts";
import type { OutputFlags } from "./invocation.ts";

/** Prints a result that holds text from the cluster, in the format that `-o` asks for. */
export function printView({ output = "human" }: OutputFlags, data: object, views: Views): void {
  const text =
    output === "json" || output === "yaml" ? serialized(data, output) : views[output as keyof Views];
  if (text) process.stdout.write(`${text}\n`);
}

function serialized(data: object, format: "json" | "yaml"): string {
  if (format === "json") return printableJson(JSON.stringify(data, undefined, 2));
  // Text with a control character is put in double quotes, where JSON's escapes hold.
  return printableJson(stringify(data, { lineWidth: 0, version: "1.1" })).trimEnd();
}
