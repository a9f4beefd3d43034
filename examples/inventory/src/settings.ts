import { config } from "funqy/config";
import * as z from "zod";

export const settings = config(
  z.object({
    stock: z.object({ low: z.int().min(0).default(5) }),
    pool: z.object({ size: z.int().positive().default(10) }),
  }),
);
