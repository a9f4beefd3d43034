import type { Sent } from "../protocol.ts";

/** Never rejects: a failure is the answer's `problem`. */
export async function post(command: "send" | "replay", input: object): Promise<Sent> {
  try {
    const response = await fetch(`/q/dev/${command}`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify(input),
    });
    return await response.json().catch(() => ({ problem: `func run answered ${response.status}.` }));
  } catch {
    return { problem: "func run did not answer. Is it still running?" };
  }
}
