import { shellWord } from "../shell-word.ts";
import { sampleValue } from "./sample-value.ts";

interface Callable {
  url: string;
  sample: { name: string; inputSchema: unknown };
}

/** A line to paste, which calls the first function with input made from its schema. */
export function sampleCurl({ url, sample }: Callable): string {
  const data = JSON.stringify(sample.inputSchema ? sampleValue(sample.inputSchema) : { message: "hello" });
  const address = `${url}/${encodeURIComponent(sample.name)}`;
  return `curl ${shellWord(address)} -H 'content-type: application/json' -d ${shellWord(data)}`;
}
