import type { Value } from "./spell.ts";

export type Steps = readonly (string | number)[];

/**
 * What a document's spelling must be once `path` is set to `value`, or removed. Only the way to
 * `path` is copied, so an edit that also shows through an alias does not match.
 */
export function withChange(
  holder: unknown,
  [step, ...rest]: Steps,
  value: Value | null | undefined,
): unknown {
  if (step === undefined) {
    return JSON.parse(JSON.stringify(value), (_, part) => (typeof part === "object" ? part : String(part)));
  }
  const removes = value === undefined && rest.length === 0;
  if (typeof step === "number") {
    const list = Array.isArray(holder) ? holder : [];
    return removes ? list.toSpliced(step, 1) : list.toSpliced(step, 1, withChange(list[step], rest, value));
  }
  const others = Object.fromEntries(Object.entries(holder || {}).filter(([key]) => key !== step));
  return removes ? others : { ...others, [step]: withChange(valueAt(holder, [step]), rest, value) };
}

export function valueAt(root: unknown, path: Steps): unknown {
  return path.reduce(
    (value, step) => (value && Object.hasOwn(value, step) ? Object(value)[step] : undefined),
    root,
  );
}
