import * as z from "zod";

export const text = z.string().min(1);

export const count = z
  .int()
  .min(0)
  .max(2 ** 31 - 1);

export const serviceName = z
  .string()
  .max(63)
  .regex(
    /^[a-z]([-a-z0-9]*[a-z0-9])?$/,
    "must be lower-case letters, digits and inner hyphens, starting with a letter",
  );

export const dnsLabel = z
  .string()
  .max(63)
  .regex(/^[a-z0-9]([-a-z0-9]*[a-z0-9])?$/, "must be lower-case letters, digits and inner hyphens");

export const objectName = z
  .string()
  .max(253)
  .regex(
    /^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$/,
    "must be lower-case letters, digits, and inner hyphens or dots",
  );

export const objectReference = z.object({
  apiVersion: z
    .string()
    .regex(/^([-.a-z0-9]+\/)?[a-z0-9]+$/, "must be a version such as v1 or example.com/v1"),
  kind: text,
  name: objectName,
});

export function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

/** Text that is valid when `problemOf` has nothing to say about it. */
export function checkedText(problemOf: (value: string) => string | undefined): z.ZodString {
  return z.string().superRefine((value, context) => {
    const message = problemOf(value);
    if (message) context.addIssue({ code: "custom", message });
  });
}

/** A list, empty by default, in which no two entries have the same identity. */
export function uniqueList<Item extends z.ZodType>(
  item: Item,
  what: string,
  identify: (entry: z.output<Item>) => string | undefined,
): z.ZodPrefault<z.ZodArray<Item>> {
  return z
    .array(item)
    .superRefine((entries, context) => {
      const seen = new Set<string>();
      entries.map(identify).forEach((identity, index) => {
        if (identity === undefined) return;
        const message = `has the same ${what} as an earlier entry`;
        if (seen.has(identity)) context.addIssue({ code: "custom", path: [index], message });
        seen.add(identity);
      });
    })
    .prefault([]);
}

export function countSet(...values: unknown[]): number {
  return values.filter((value) => value !== undefined).length;
}
