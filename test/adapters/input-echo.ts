import { expect } from "vitest";
import type { PlatformName } from "../../adapters/testing/index.ts";
import { type CloudEvent, Funq } from "../../runtime/index.ts";
import { serve } from "../support/app.ts";

/** Serves one function that keeps what it is given, and answers with it. */
export function serveEcho(platform: PlatformName, input?: unknown, env?: Record<string, string>) {
  const calls: { input: any; event: CloudEvent | undefined; body: Uint8Array }[] = [];
  const echo = Funq({ input } as any, (value: unknown, { event, request }: any) => {
    calls.push({ input: value, event: event && { ...event }, body: request.body });
    return input ? undefined : value;
  });
  const app = serve({ echo }, { platform, env });

  /** The one call that a request caused. */
  async function callOf(sending: ReturnType<typeof app.request>) {
    const before = calls.length;
    const reply = await sending;
    if (reply.status >= 300 || calls.length !== before + 1) throw new Error(`${reply.status} ${reply.text}`);
    return { ...calls[before]!, reply };
  }

  return {
    ...app,
    calls,
    posted: (...args: Parameters<typeof app.post>) => callOf(app.post(...args)),
    queried: (query: string) => callOf(app.request(`/echo?${query}`)),
  };
}

export const typed = (type: string | undefined): Record<string, string> =>
  type ? { "content-type": type } : {};
export const hex = (digits: string) => new Uint8Array(Buffer.from(digits, "hex"));
export const refusal = (status: number, cause: string) => ({
  status,
  json: { detail: expect.stringContaining(cause) },
});
