import type { PlatformName } from "../../adapters/testing/index.ts";

/** What sets a platform apart, as docs/platforms.md says. The suites assert either side of each. */
interface Abilities {
  /** Otherwise the whole answer is gathered and then sent. */
  streams: boolean;
  /** Otherwise the call runs on, and its signal stays quiet. */
  seesCallerLeave: boolean;
  /** Otherwise a br body gets 415. */
  unpacksBrotli: boolean;
}

const ALL: Abilities = { streams: true, seesCallerLeave: true, unpacksBrotli: true };

export const ABILITIES: Record<PlatformName, Abilities> = {
  standalone: ALL,
  knative: ALL,
  lambda: { ...ALL, streams: false, seesCallerLeave: false },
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
