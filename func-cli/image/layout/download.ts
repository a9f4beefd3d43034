import { setTimeout as sleep } from "node:timers/promises";
import { CliError } from "../../errors.ts";
import { RegistryError } from "../../registry/errors.ts";
import type { Blob } from "../../registry/oci.ts";
import { verified } from "../measure.ts";

const RETRY_DELAYS_MS = [250, 1500];
const MAX_RETRY_AFTER_MS = 30_000;

/** A registry's blob that outlasts a passing fault. A tar cannot take back what it has been given. */
export function retried(blob: Blob): Blob {
  const mismatch = (): CliError =>
    new CliError(`The base's layer does not match its digest ${blob.digest}.`, { hint: "Build again." });
  return { ...blob, open: (): AsyncIterable<Uint8Array> => verified(download(blob), blob, mismatch) };
}

async function* download(blob: Blob): AsyncIterable<Uint8Array> {
  let passedOn = 0;
  for (let attempt = 0; ; attempt++) {
    try {
      let position = 0;
      for await (const chunk of blob.open()) {
        position += chunk.length;
        if (position <= passedOn) continue;
        yield chunk.subarray(chunk.length - (position - passedOn));
        passedOn = position;
      }
      return;
    } catch (error) {
      const usualDelay = RETRY_DELAYS_MS[attempt];
      if (!(error instanceof RegistryError && error.transient) || usualDelay === undefined) throw error;
      const delay = error.retryAfterMs ?? usualDelay;
      if (delay > MAX_RETRY_AFTER_MS) throw error;
      await sleep(delay);
    }
  }
}
