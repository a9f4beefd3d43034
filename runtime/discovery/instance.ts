import { isUrl } from "../url.ts";
import type { Instance } from "./types.ts";

export function addressOf({ host, port }: Instance): string {
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
}

/** What goes before a request's path. */
export function baseUrlOf(instance: Instance): string {
  const path = instance.path?.replace(/^\/*/, "/").replace(/\/$/, "") ?? "";
  return `${instance.secure ? "https" : "http"}://${addressOf(instance)}${path}`;
}

/** A registry holds whatever was put in it, and a host such as `a@b/` would make another URL. */
export function isUsable(instance: Instance | undefined): boolean {
  if (typeof instance?.host !== "string" || !/^([\w.-]+|[\da-f:.]+)$/i.test(instance.host)) return false;
  return Number.isInteger(instance.port) && instance.port > 0 && isUrl(baseUrlOf(instance));
}

/** The new list without repeats. An unchanged instance stays the same object, which balancers know it by. */
export function keepIdentities(known: readonly Instance[], found: readonly Instance[]): Instance[] {
  const before = new Map(known.map((instance) => [baseUrlOf(instance), instance]));
  const now = new Map<string, Instance>();
  for (const instance of found) {
    const url = baseUrlOf(instance);
    if (!now.has(url))
      now.set(url, Object.assign(before.get(url) ?? { ...instance }, { metadata: instance.metadata }));
  }
  return [...now.values()];
}
