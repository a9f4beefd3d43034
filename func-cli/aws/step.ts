import type { Aws } from "./connect.ts";
import { request, requestIfThere } from "./request.ts";

/** One change. After any of them, the next deploy can read where things stand and go on. */
export interface Step {
  /** Such as "create the function". It never holds a variable's value. */
  action: string;
  run(): Promise<unknown>;
}

export function step(aws: Aws, action: string, send: () => Promise<unknown>): Step {
  return { action, run: (): Promise<unknown> => request(aws, action, send) };
}

/** A step for which it is enough that the thing is gone. */
export function removal(aws: Aws, action: string, send: () => Promise<unknown>): Step {
  return { action, run: (): Promise<unknown> => requestIfThere(aws, action, send) };
}

export async function carryOut({ reporter }: Aws, steps: Step[]): Promise<void> {
  for (const { action, run } of steps) {
    reporter.step(`  ${action}`);
    await run();
  }
}
