import type { App } from "../../../runtime/app.ts";
import { isResponse } from "../../../runtime/call/output.ts";
import { messageOf } from "../../../runtime/errors.ts";
import { runCall } from "../call.ts";
import { type Invocation, invocationError, OUT_OF_TIME } from "../invocation.ts";
import type { LambdaSettings } from "../settings.ts";
import type { SourceRecord } from "./record.ts";

interface BatchResult {
  batchItemFailures: { itemIdentifier: SourceRecord["itemIdentifier"] }[];
}

/** A record is acknowledged only if its function was seen to succeed. */
export async function runRecords(
  app: App,
  records: SourceRecord[],
  invocation: Invocation,
  settings: LambdaSettings,
): Promise<BatchResult> {
  const unfinished = new Set(records);
  const lanes = lanesOf(records).values();
  let firstError: unknown;

  async function runLane(lane: SourceRecord[]): Promise<void> {
    for (const record of lane) {
      if (invocation.isLate) return;
      await runCall(app, invocation.caller(record.raw), record.read, discard);
      unfinished.delete(record);
    }
  }

  // The workers share one iterator, so each lane goes to one of them.
  async function work(): Promise<void> {
    for (const lane of lanes) {
      await runLane(lane).catch((error: unknown): void => {
        firstError ??= error;
      });
    }
  }

  const workers = Array.from({ length: Math.min(settings.concurrency, records.length) }, work);
  await invocation.inTime<unknown>(Promise.all(workers), (): void => {});

  const failed = [...unfinished];
  if (failed.length === 0) return { batchItemFailures: [] };
  const summary = `${failed.length} of ${records.length} records failed or did not run.`;
  if (invocation.isLate) app.log.error(`${summary} ${OUT_OF_TIME}`);
  if (
    failed.every(({ itemIdentifier, sourceArn }) => itemIdentifier && settings.takesPartialBatch(sourceArn))
  ) {
    return { batchItemFailures: failed.map(({ itemIdentifier }) => ({ itemIdentifier })) };
  }
  // A mapping that does not read the list would take any answer for success.
  throw invocationError("RecordsFailed", `${summary} ${messageOf(firstError ?? OUT_OF_TIME)}`);
}

function lanesOf(records: SourceRecord[]): Map<unknown, SourceRecord[]> {
  const lanes = new Map<unknown, SourceRecord[]>();
  for (const record of records) {
    const lane = lanes.get(record.lane);
    if (lane) lane.push(record);
    else lanes.set(record.lane ?? record, [record]);
  }
  return lanes;
}

/** No source takes a reply. */
async function discard(output: unknown): Promise<void> {
  if (isResponse(output)) output.body?.cancel().catch((): void => {});
}
