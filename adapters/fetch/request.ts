import type { Context as HonoContext } from "hono";
import { basePath } from "hono/route";
import { utf8Bytes } from "../../runtime/data/bytes.ts";
import { type HeaderMap, pathOf } from "../../runtime/http/message.ts";
import { targetOf } from "../hosted/call.ts";
import { readUpTo } from "./read.ts";
import { isWorkerd } from "./workerd.ts";

export function headersOf({ headers, url }: Request): HeaderMap {
  const entries = [...headers.keys()].map((name) => {
    const value = headers.get(name) as string;
    // workerd reads the bytes as UTF-8, where the standard has one character for each.
    return [name, isWorkerd ? value.replace(/[^\0-\x7f]{1,1024}/gu, byteText) : value];
  });
  return { host: headers.get("host") ?? new URL(url).host, ...Object.fromEntries(entries) };
}

function byteText(text: string): string {
  return String.fromCharCode(...utf8Bytes(text));
}

/** `route` leaves its prefix in the URL. It is cut by segments, since hono's path is decoded and ours is not. */
export function targetUnderPrefix(context: HonoContext): string {
  const target = targetOf(context.req.url);
  const depth = basePath(context).split("/").filter(Boolean).length;
  if (depth === 0) return target;
  const path = pathOf(target);
  const rest = path.split("/").slice(depth + 1);
  return `/${rest.join("/")}${target.slice(path.length)}`;
}

/** Undefined if it is longer than `maxBytes`. */
export async function bodyOf({ req }: HonoContext, maxBytes: number): Promise<Uint8Array | undefined> {
  // The outer app's middleware has read it, and hono kept it.
  if (req.raw.bodyUsed) return new Uint8Array(await req.arrayBuffer());
  if (Number(req.header("content-length")) > maxBytes) return undefined;
  return req.raw.body ? readUpTo(req.raw.body, maxBytes) : new Uint8Array();
}

/** `hono` gives way to the context of the module's own middleware, if it has any; the others stay. */
export function rawOf(context: HonoContext): Record<string, unknown> {
  return { request: context.req.raw, env: context.env, executionCtx: executionOf(context), hono: context };
}

function executionOf(context: HonoContext): unknown {
  try {
    return context.executionCtx;
  } catch {
    // hono throws on a host that has none.
    return undefined;
  }
}
