import { isUrl } from "../../url.ts";
import type { Parameters } from "../types.ts";

/** A parameter that holds a name or an address, and nothing else. IPv6 comes back without brackets. */
export function hostParameter(parameters: Parameters, name: string): string | undefined {
  const host = parameters.text(name)?.replace(/^\[(.*)\]$/, "$1");
  if (host === undefined || isHost(host)) return host;
  return parameters.refuse(name, "must be a host name or an address, with no scheme, login, port or path");
}

export function isHost(host: unknown): host is string {
  return typeof host === "string" && /^[\w.:-]+$/.test(host) && isUrl(originOf(host, 80));
}

export function isPort(port: unknown): port is number {
  return Number.isInteger(port) && (port as number) >= 1 && (port as number) <= 65_535;
}

export function originOf(host: string, port: number, isSecure?: boolean): string {
  return `${isSecure ? "https" : "http"}://${host.includes(":") ? `[${host}]` : host}:${port}`;
}

/** The members that are text. */
export function textMembers(value: unknown): Record<string, string> {
  return Object.fromEntries(Object.entries(value ?? {}).filter(([, member]) => typeof member === "string"));
}
