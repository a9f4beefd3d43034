import type { HttpRequest } from "../call/context.ts";

/** Never from the query, which proxies and platforms log. */
export function tokenOf({ headers }: HttpRequest, cookie: string | undefined): string | undefined {
  if (cookie === undefined) return /^Bearer +(\S.*)$/i.exec(headers.authorization?.trim() ?? "")?.[1];
  const pair = headers.cookie
    ?.split(";")
    .map((each) => each.trim())
    .find((each) => each.startsWith(`${cookie}=`));
  return pair?.slice(cookie.length + 1).replace(/^"(.*)"$/, "$1") || undefined;
}
