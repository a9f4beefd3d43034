import { utf8Text } from "../../../runtime/data/bytes.ts";
import { mediaType } from "../../../runtime/data/media-type.ts";
import type { HttpReply } from "../../../runtime/http/message.ts";
import type { HttpEvent } from "./request.ts";

/** API Gateway v1 answers 502 to a member that it does not know, so each form gets only its own. */
export interface ResultHead {
  statusCode: number;
  statusDescription?: string;
  headers?: Record<string, string>;
  multiValueHeaders?: Record<string, string[]>;
  cookies?: string[];
}

export interface HttpResult extends ResultHead {
  body: string;
  isBase64Encoded: boolean;
}

type HeaderList = [name: string, values: string[]][];

/** The status and headers, in the form that the request came in. */
export function headOf({ status: statusCode, headers }: HttpReply, event: HttpEvent): ResultHead {
  const all: HeaderList = Object.entries(headers).map(([name, values]) => [
    name,
    [values].flat().map(asText),
  ]);
  const others = all.filter(([name]) => name !== "set-cookie");
  const cookies = all.find(([name]) => name === "set-cookie")?.[1];
  if (event.requestContext.http) return { statusCode, headers: joined(others), ...(cookies && { cookies }) };
  if (!event.requestContext.elb) {
    return {
      statusCode,
      headers: joined(others),
      ...(cookies && { multiValueHeaders: { "set-cookie": cookies } }),
    };
  }
  const reason = process.getBuiltinModule("node:http").STATUS_CODES[statusCode] ?? "Unknown";
  const status = { statusCode, statusDescription: `${statusCode} ${reason}` };
  if (event.multiValueHeaders) return { ...status, multiValueHeaders: Object.fromEntries(all) };
  const spelled: HeaderList = (cookies ?? []).map((cookie, index) => [cookieHeader(index), [cookie]]);
  return { ...status, headers: joined([...others, ...spelled]) };
}

export function resultOf(reply: HttpReply, body: string | Uint8Array, event: HttpEvent): HttpResult {
  const text = typeof body === "string" ? body : textOf(body, reply.headers);
  return {
    ...headOf(reply, event),
    body: text ?? Buffer.from(body).toString("base64"),
    isBase64Encoded: text === undefined,
  };
}

/** Undefined unless the bytes are declared as text and survive the trip as text. */
function textOf(body: Uint8Array, headers: HttpReply["headers"]): string | undefined {
  if (body.length === 0) return "";
  const { kind, essence } = mediaType(String(headers["content-type"] ?? ""));
  const isText = kind !== "bytes" || /(javascript|ndjson|yaml)$/.test(essence);
  return isText && (headers["content-encoding"] ?? "identity") === "identity" ? utf8Text(body) : undefined;
}

function joined(headers: HeaderList): Record<string, string> {
  return Object.fromEntries(headers.map(([name, values]) => [name, values.join(", ")]));
}

function asText(bytes: string): string {
  return /[\x80-\xff]/.test(bytes) ? (utf8Text(Buffer.from(bytes, "latin1")) ?? bytes) : bytes;
}

/** A single-value map has room for one cookie a name, so each gets its own mix of capitals. */
function cookieHeader(index: number): string {
  let bit = 0;
  return "set-cookie".replace(/[a-z]/g, (letter) => ((index >> bit++) & 1 ? letter.toUpperCase() : letter));
}
