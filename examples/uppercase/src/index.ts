import { Funq } from "funqy";
import * as z from "zod";

export const uppercase = Funq(
  { input: z.object({ input: z.string().nullish() }) },
  ({ input }, { event }) => ({
    input: input ?? null,
    operation: event?.subject ?? null,
    output: input?.toUpperCase() ?? "NO DATA",
    error: null,
  }),
);
