import type { PlatformName } from "../../adapters/testing/index.ts";

/** What sets a platform apart, as docs/platforms.md says. The suites assert either side of each. */
interface Abilities {
  /** Otherwise the whole answer is gathered and then sent. */
  streams: boolean;
  /** Otherwise the call runs on, and its signal stays quiet. */
  seesCallerLeave: boolean;
  /** Bytes. A longer answer is a logged 500. */
  largestAnswer: number;
  /** Otherwise a br body gets 415. */
  unpacksBrotli: boolean;
}

const ALL: Abilities = {
  streams: true,
  seesCallerLeave: true,
  largestAnswer: Infinity,
  unpacksBrotli: true,
};

export const ABILITIES: Record<PlatformName, Abilities> = {
  standalone: ALL,
  knative: ALL,
  lambda: { ...ALL, streams: false, largestAnswer: 6 * 2 ** 20, seesCallerLeave: false },
  google: ALL,
  azure: { ...ALL, seesCallerLeave: false },
  fetch: { ...ALL, unpacksBrotli: hasWebBrotli() },
};

function hasWebBrotli() {
  try {
    return Boolean(new DecompressionStream("brotli" as "gzip"));
  } catch {
    return false;
  }
}
