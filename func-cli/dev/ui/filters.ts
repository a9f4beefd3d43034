import type { Filter, TriggerFilters } from "../../cesql/trigger-filter.ts";

/** A Trigger's conditions, one a line. */
export function describeFilters({ filter, filters }: TriggerFilters): string[] {
  const lines = filters?.length
    ? filters.flatMap(conditions)
    : Object.entries(filter?.attributes ?? {}).map(([name, value]) =>
        value ? `${name} = ${value}` : `${name} is set`,
      );
  return lines.length ? lines : ["every event"];
}

function conditions({ exact, prefix, suffix, all, any, not, cesql }: Filter): string[] {
  if (exact) return Object.entries(exact).map(([name, value]) => `${name} = ${value}`);
  if (prefix) return Object.entries(prefix).map(([name, value]) => `${name} = ${value}*`);
  if (suffix) return Object.entries(suffix).map(([name, value]) => `${name} = *${value}`);
  if (all) return all.flatMap(conditions);
  if (any?.length) return [`(${any.map((each) => conditions(each).join(" and ")).join(") or (")})`];
  if (not) return [`not (${conditions(not).join(" and ")})`];
  return cesql ? [cesql] : [];
}

/** Attributes that go as far towards matching as can be read off the filters. CESQL and `not` are not solved. */
export function wantedAttributes({ filter, filters }: TriggerFilters): Record<string, string> {
  if (filters?.length) return wanted({ all: filters });
  return Object.fromEntries(
    Object.entries(filter?.attributes ?? {}).map(([name, value]) => [name, value || "sample"]),
  );
}

function wanted({ exact, prefix, suffix, all = [], any = [] }: Filter): Record<string, string> {
  return Object.assign({}, prefix, suffix, ...[...all, ...any.slice(0, 1)].map(wanted), exact);
}
