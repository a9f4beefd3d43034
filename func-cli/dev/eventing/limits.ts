const MIB = 2 ** 20;

/** What keeps a flood or a loop from using up the machine. docs/local-events.md lists them. */
export const LIMITS = {
  /** Events that are accepted and not yet settled. */
  pendingEvents: 1000,
  pendingBytes: 64 * MIB,
  /** Of one event or answer. */
  messageBytes: 16 * MIB,
  /** Requests at once, for each Trigger, Subscription or source. */
  concurrency: 16,
  entries: 500,
  historyBytes: 48 * MIB,
  shownBytes: 64 * 1024,
  attemptsShown: 25,
  logsShown: 100,
  logBytes: 8192,
};

export type Limits = typeof LIMITS;
