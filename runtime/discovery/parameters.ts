import type { ConfigSource } from "../config/lookup.ts";
import { envName, parseBoolean } from "../config/names.ts";
import { StartError } from "../errors.ts";
import type { Parameters, Reader } from "./types.ts";

export type Section = "service-discovery" | "load-balancer" | "service-registrar";

const PREFIXES = ["stork.", "quarkus.stork."];
const UNITS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

/** Reads `stork.<service>.<section>.*`, and `quarkus.stork.` for a key that is not set there. */
export function parametersOf(source: ConfigSource, service: string, section: Section): Parameters {
  const keyOf = (name: string): string => {
    const keys = PREFIXES.flatMap((prefix) =>
      [service, `"${service}"`].map((spelling) => `${prefix}${spelling}.${section}.${name}`),
    );
    return (
      keys.find((key) => source.placeOf(key) ?? source.items(key)) ?? `stork.${service}.${section}.${name}`
    );
  };
  const fail = (list: (problems: ConfigSource) => void): never => {
    const problems = source.fresh();
    list(problems);
    problems.check();
    throw new StartError(`stork.${service}.${section} is not valid.`);
  };
  const refuse = (name: string, reason: string): never => fail((all) => all.refuse(keyOf(name), reason));
  const missing = (name: string): never =>
    fail((all) => {
      // Reading finds what an expression lacks.
      all.get(keyOf(name));
      all.missing(keyOf(name));
    });
  const text = (name: string): string | undefined => {
    const key = keyOf(name);
    const value = source.get(key)?.trim();
    // An expression that cannot be filled in must not pass for the default.
    return value === undefined && source.placeOf(key) && !source.isEmpty(key) ? missing(name) : value;
  };
  const reader = <Value>(parse: (text: string) => Value | undefined, expected: string): Reader<Value> =>
    ((name: string, fallback?: Value): Value | undefined => {
      const value = text(name);
      return value === undefined ? fallback : (parse(value) ?? refuse(name, `must be ${expected}`));
    }) as Reader<Value>;

  return {
    text: reader((value) => value, "text"),
    list: (name: string, fallback?: string[]) => (source.list(keyOf(name)) ?? fallback) as string[],
    boolean: reader(parseBoolean, "true or false"),
    number: reader((value) => (/^-?\d*\.?\d+$/.test(value) ? Number(value) : undefined), "a number"),
    port: reader(parsePort, "a port, from 1 to 65535"),
    duration: reader(parseDuration, "a duration, such as 500ms, 5s or 5M"),
    oneOf: (name, words, fallback) =>
      reader(
        (value) => words.find((word) => word.toLowerCase() === value.toLowerCase()),
        `one of ${words.join(", ")}`,
      )(name, fallback),
    missing,
    refuse,
  };
}

/** The services that have a `type` in a section. A variable spells `a-b` as `A_B`, which is read as `a-b`. */
export function servicesWith(source: ConfigSource, section: Section): string[] {
  const typeKey = new RegExp(`^"?(.+?)"?\\.${section.replace("-", "[-.]")}\\.type$`);
  const names = new Map<string, string>();
  for (const prefix of PREFIXES)
    for (const key of source.keys(prefix)) {
      const name = typeKey.exec(key.slice(prefix.length))?.[1];
      if (name === undefined || names.has(envName(name)) || source.isEmpty(key)) continue;
      names.set(envName(name), key.includes(section) ? name : name.replaceAll(".", "-"));
    }
  return [...names.values()];
}

export function parsePort(text: string): number | undefined {
  return /^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= 65_535 ? Number(text) : undefined;
}

export function parseDuration(text: string): number | undefined {
  if (/^\d+(\.\d+)?$/.test(text)) return Number(text) * 1000;
  const parts = text.toLowerCase().replace(/^pt/, "");
  if (!/^(\d+(\.\d+)?(ms|[smhd]))+$/.test(parts)) return undefined;
  return [...parts.matchAll(/([\d.]+)(ms|[smhd])/g)].reduce(
    (sum, [, count, unit = ""]) => sum + Number(count) * (UNITS[unit] ?? 0),
    0,
  );
}
