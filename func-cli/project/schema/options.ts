import * as z from "zod";
import { count } from "./values.ts";

const QUANTITY = /^(\d+\.?\d*|\.\d+)(?:([KMGTPE])i|([numkMGTPE])|[eE]([-+]?\d+))?$/;
const POWERS_OF_1000 = "num kMGTPE";
const POWERS_OF_1024 = " KMGTPE";

/** A Kubernetes quantity as a number; NaN if it is none. */
export function amountOf(quantity: string | undefined): number {
  const [, digits, binary, decimal, exponent = "0"] = QUANTITY.exec(quantity ?? "") ?? [];
  if (binary) return Number(digits) * 1024 ** POWERS_OF_1024.indexOf(binary);
  return Number(`${digits}e${decimal ? 3 * (POWERS_OF_1000.indexOf(decimal) - 3) : exponent}`);
}

export const quantity = z.string().regex(QUANTITY, "must be a quantity such as 256Mi or 1Gi");

const amounts = {
  cpu: z.string().regex(QUANTITY, "must be a quantity such as 500m or 2").optional(),
  memory: quantity.optional(),
};

const resources = z
  .object({
    requests: z.object(amounts).optional(),
    limits: z.object({ ...amounts, concurrency: z.int().min(0).max(1000).optional() }).optional(),
  })
  .superRefine(({ requests, limits }, context) => {
    for (const key of ["cpu", "memory"] as const) {
      if (amountOf(requests?.[key]) > amountOf(limits?.[key])) {
        context.addIssue({
          code: "custom",
          path: ["requests", key],
          message: `must not be above limits.${key}`,
        });
      }
    }
  });

const scale = z
  .object({
    min: count.optional(),
    max: count.optional(),
    metric: z.enum(["concurrency", "rps"]).optional(),
    target: z.number().min(0.01).optional(),
    utilization: z.number().min(1).max(100).optional(),
  })
  .refine(({ min = 0, max = 0 }) => max === 0 || max >= min, {
    path: ["max"],
    error: "must be at least min, or 0 for no limit",
  });

export const options = z.object({ scale: scale.optional(), resources: resources.optional() });
