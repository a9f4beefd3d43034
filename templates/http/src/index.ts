import { Funq } from "funqy";
import * as z from "zod";

/** Answers POST /greet with a JSON body, and GET /greet?name=Ann. */
export const greet = Funq(
  {
    input: z.object({ name: z.string().min(1).default("world") }).prefault({}),
    output: z.object({ message: z.string() }),
  },
  ({ name }) => ({ message: `Hello, ${name}!` }),
);
