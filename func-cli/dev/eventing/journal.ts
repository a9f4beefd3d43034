import type { LogRecord } from "../../../runtime/log.ts";
import type { CallRecord, DirectCall, Entry } from "./types.ts";

export interface Journal {
  /** Oldest first. */
  entries(): Entry[];
  get(id: number): Entry | undefined;
  /** Hears of each new or changed entry. Gives the way to stop. */
  subscribe(listener: (entry: Entry) => void): () => void;
  addLog(project: string, record: LogRecord): void;
  recordCall(call: DirectCall): CallRecord;
}
