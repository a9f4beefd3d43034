import { evaluateCesql } from "./evaluate.ts";
import { parseCesql } from "./parse.ts";
import { type Attributes, attributeOf } from "./values.ts";

/** One of Knative's filter dialects. */
export interface Filter {
  exact?: Record<string, string>;
  prefix?: Record<string, string>;
  suffix?: Record<string, string>;
  all?: Filter[];
  any?: Filter[];
  not?: Filter;
  cesql?: string;
}

/** The part of a Trigger's spec that chooses events. */
export interface TriggerFilters {
  filter?: { attributes?: Record<string, string> };
  filters?: Filter[];
}

/** Whether Knative would deliver this event. `filters`, when it has entries, replaces `filter`. */
export function triggerMatches({ filter, filters }: TriggerFilters, event: Attributes): boolean {
  if (filters?.length) return passes({ all: filters }, event);
  // Here alone, an empty value asks only that the attribute is set.
  return each(filter?.attributes ?? {}, event, (value, wanted) => (wanted ? value === wanted : value !== ""));
}

function passes({ exact, prefix, suffix, all, any, not, cesql }: Filter, event: Attributes): boolean {
  if (exact) return each(exact, event, (value, wanted) => value === wanted);
  if (prefix) return each(prefix, event, (value, wanted) => value.startsWith(wanted));
  if (suffix) return each(suffix, event, (value, wanted) => value.endsWith(wanted));
  if (all) return all.every((filter) => passes(filter, event));
  if (any?.length) return any.some((filter) => passes(filter, event));
  if (not) return !passes(not, event);
  if (!cesql) return true;
  const { value, error } = evaluateCesql(parseCesql(cesql), event);
  return value === true && !error;
}

function each(
  wanted: Record<string, string>,
  event: Attributes,
  fits: (value: string, wanted: string) => boolean,
): boolean {
  return Object.entries(wanted).every(([name, text]) => {
    const value = attributeOf(event, name);
    return value !== undefined && fits(String(value), text);
  });
}
