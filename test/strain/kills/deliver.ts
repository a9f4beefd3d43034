import { setTimeout as sleep } from "node:timers/promises";
import type { Connection, Message } from "../rig/connection.ts";

const RETRIES = 40;

/** Knative's rule, which also retries a network error. */
const isRetried = (status: number) => status >= 500 || [404, 408, 409, 429].includes(status);

/** Posts until there is a final answer or no retry is left. Says whether the message was acknowledged. */
export async function deliver(
  connection: Connection,
  message: Message,
  onFailure: (cause: string) => void,
): Promise<boolean> {
  for (let attempt = 0; attempt <= RETRIES; attempt++) {
    let waitMs = Math.min(10 * 2 ** attempt, 320);
    const wasOpen = connection.isOpen;
    try {
      const { status, header } = await connection.post(message);
      if (status >= 200 && status < 300) return true;
      onFailure(String(status));
      if (!isRetried(status)) return false;
      waitMs = Math.max(waitMs, 1000 * Number(header("retry-after") ?? 0));
    } catch (error) {
      if (wasOpen) onFailure("cut off");
      else onFailure((error as NodeJS.ErrnoException).code === "ECONNREFUSED" ? "port closed" : "reset");
    }
    await sleep(waitMs);
  }
  return false;
}
