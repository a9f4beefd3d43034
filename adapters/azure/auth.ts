import { type Env, oneOf, setting } from "../../runtime/settings.ts";

const LEVELS = ["function", "anonymous", "admin"] as const;

export type AuthLevel = (typeof LEVELS)[number];

interface Addressed {
  url: string;
  headers: Record<string, string>;
}

/** A key is needed unless the user says otherwise. */
export function authLevel(env: Env): AuthLevel {
  return setting(env, "FUNQY_AZURE_AUTH", oneOf(LEVELS)) ?? "function";
}

/** The host has checked the key. Left in, it would be a field of a GET's input, and could be logged. */
export function withoutKey({ url, headers }: Addressed): Addressed {
  const { "x-functions-key": key, ...others } = headers;
  const queryStart = url.indexOf("?");
  if (key !== undefined || queryStart < 0) return { url, headers: others };
  const fields = url.slice(queryStart + 1).split("&");
  const query = fields.filter((field) => !/^code=/i.test(field)).join("&");
  return { url: url.slice(0, queryStart) + (query && `?${query}`), headers: others };
}
