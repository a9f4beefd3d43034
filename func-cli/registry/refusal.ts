import { isMap } from "../../runtime/is-map.ts";
import { type HttpResponse, readAll } from "./http.ts";
import { parseObject, textOf } from "./json.ts";

export interface Refusal {
  status: number;
  /** The status and the registry's own words, on one line. */
  reason: string;
  retryAfterMs: number | undefined;
}

const MAX_REASON_LENGTH = 300;

/** Reads an error answer. Some servers quote the request, so `secrets` are blanked out. */
export async function refusalOf(response: HttpResponse, secrets: Iterable<string>): Promise<Refusal> {
  const { status, headers, body, url } = response;
  const errors = parseObject(await readAll(body, url.host).catch(() => ""))?.errors;
  const first: unknown = Array.isArray(errors) ? errors[0] : undefined;
  let words =
    (isMap(first) && (textOf(first.message) ?? textOf(first.code))) ||
    process.getBuiltinModule("node:http").STATUS_CODES[status] ||
    "";
  for (const secret of secrets) words = words.replaceAll(secret, "***");
  words = words.replace(/\s+/g, " ").trim().slice(0, MAX_REASON_LENGTH);
  return {
    status,
    reason: words ? `${status} (${words})` : `${status}`,
    retryAfterMs: delayOf(headers["retry-after"]),
  };
}

function delayOf(retryAfter = ""): number | undefined {
  const delay = /^\d+$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - Date.now();
  return Number.isNaN(delay) ? undefined : Math.max(delay, 0);
}
