import { STATUS_CODES } from "node:http";
import { Readable } from "node:stream";
import { tryJson } from "../../runtime/data/json.ts";
import type { Reply } from "../invoke/reply.ts";

/** Ends the status and headers of a streamed reply. JSON cannot hold it. */
const SEPARATOR = Buffer.alloc(8);

interface UrlResult {
  statusCode?: number;
  headers?: Record<string, string>;
  cookies?: string[];
  body?: string;
  isBase64Encoded?: boolean;
}

/** Reads a function's payload, whole or streamed, as a function URL would. */
export async function replyOf(payload: AsyncGenerator<Uint8Array>): Promise<Reply> {
  let start = Buffer.alloc(0);
  for (let next = await payload.next(); !next.done; next = await payload.next()) {
    start = Buffer.concat([start, next.value]);
    const end = start.indexOf(SEPARATOR);
    if (end >= 0)
      return reply(resultOf(start.subarray(0, end)), joined(start.subarray(end + SEPARATOR.length), payload));
  }
  const result = resultOf(start);
  if (result.statusCode === undefined)
    return reply({ headers: { "content-type": "application/json" } }, [start]);
  return reply(result, [Buffer.from(String(result.body ?? ""), result.isBase64Encoded ? "base64" : "utf8")]);
}

function resultOf(json: Buffer): UrlResult {
  return Object(tryJson(json.toString(), Infinity));
}

async function* joined(first: Uint8Array, rest: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  yield first;
  yield* rest;
}

function reply(
  { statusCode = 200, headers, cookies }: UrlResult,
  body: Uint8Array[] | AsyncIterable<Uint8Array>,
): Reply {
  const named = Object.entries(headers ?? {}).map(([name, value]) => [name.toLowerCase(), String(value)]);
  return Object.assign(Readable.from(body, { objectMode: false }), {
    statusCode,
    statusMessage: STATUS_CODES[statusCode] ?? "",
    headers: { ...Object.fromEntries(named), ...(cookies?.length ? { "set-cookie": cookies } : {}) },
  });
}
