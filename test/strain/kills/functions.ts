import { setTimeout as sleep } from "node:timers/promises";
import { type Context, cloudEvent, Funq, RetryLater } from "funqy";

interface Job {
  workMs: number;
  note: string;
}

const receipt = ({ note }: Job, { event }: Context) => ({ type: "done", subject: event!.id, data: { note } });

export const awaited = Funq(async (job: Job, context) => {
  await sleep(job.workMs);
  await context.emit(receipt(job, context));
});

export const unawaited = Funq((job: Job, context) => {
  void context.emit(receipt(job, context));
});

export const yielded = Funq({ responseType: "done" }, async function* (job: Job, context) {
  await sleep(job.workMs);
  yield cloudEvent(receipt(job, context));
});

const seen = new Set<string>();

/** Refuses each event once in every process, before it does any work. */
export const hesitant = Funq(async (job: Job, context) => {
  const { id } = context.event!;
  if (seen.delete(id)) return awaited(job, context);
  seen.add(id);
  throw new RetryLater("Not yet.", { afterSeconds: 0 });
});

/** The control: it answers before its work is done, so a kill must lose events. */
export const careless = Funq((job: Job, context) => {
  const post = { method: "POST", headers: { "ce-subject": context.event!.id } };
  setTimeout(() => fetch(process.env.K_SINK!, { ...post, body: JSON.stringify({ note: job.note }) }), 50);
});
