import * as z from "zod";
import { nearest } from "../../project/nearest.ts";
import { count } from "../../project/schema/values.ts";

export const text = z.string();
export const texts = z.array(text);
export const flag = z.boolean();
export const whole = count;
/** A part whose insides are left to the cluster. */
export const open = z.record(text, z.unknown());

type Optional<Shape extends z.ZodRawShape> = { -readonly [Key in keyof Shape]: z.ZodOptional<Shape[Key]> };

/** A mapping of these fields and no others, each optional. */
export function fields<Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodObject<Optional<Shape>, z.core.$strict> {
  const error = (issue: z.core.$ZodRawIssue): string | undefined => {
    if (issue.code !== "unrecognized_keys") return undefined;
    const guess = issue.keys.length === 1 && nearest(issue.keys[0] ?? "", Object.keys(shape));
    return `is not a field that the cluster allows here${guess ? `. Did you mean "${guess}"?` : ""}`;
  };
  const optional = Object.entries(shape).map(([key, field]) => [key, z.optional(field)]);
  return z.strictObject(Object.fromEntries(optional) as Optional<Shape>, { error });
}

export function exactlyOne(...keys: string[]): z.core.$ZodCheck<object> {
  return z.refine<object>(
    (value) => keys.filter((key) => key in value).length === 1,
    `needs exactly one of ${keys.join(", ")}`,
  );
}
