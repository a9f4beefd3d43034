import type { App } from "../app.ts";
import { Call } from "../call/call.ts";
import { type Failure, failureOf, problem } from "../call/failure.ts";
import { isResponse } from "../call/output.ts";
import type { CloudEvent } from "../event/cloud-event.ts";
import { BATCH_TYPE, decodeStructured, encodeStructured } from "../event/structured.ts";
import type { FunctionDefinition } from "../functions/discover.ts";
import { encodeFailure } from "./encode.ts";
import type { HttpCall, HttpReply } from "./message.ts";
import { isRetried } from "./status.ts";

interface MemberFailure extends Failure {
  index: number;
  id: string | undefined;
}

const FAILURES_SHOWN = 100;

/** Runs every event, one after another, since their order may matter to the function. */
export async function runBatch(
  app: App,
  http: HttpCall,
  members: unknown[],
  named: FunctionDefinition | undefined,
): Promise<HttpReply> {
  const replies: string[] = [];
  const failures: MemberFailure[] = [];
  for (const [index, member] of members.entries()) {
    let event: CloudEvent | undefined;
    let call: Call | undefined;
    try {
      const input = decodeStructured(member, app.settings.limits);
      event = input.event;
      call = new Call(app, named ?? app.router.forEvent(event), http, event);
      const output = await call.run(input);
      if (isResponse(output)) {
        // A batch has no place for a whole response, so only its status counts.
        await output.body?.cancel();
        if (!output.ok) failures.push({ index, id: event.id, ...responseFailure(output) });
      } else if (output !== undefined && output !== null)
        replies.push(encodeStructured(call.replyEvent(output)));
    } catch (error) {
      const { request, platform } = http;
      const failed = call?.context ?? { event, request, platform, log: app.log.with({ eventId: event?.id }) };
      failures.push({ index, id: event?.id, ...failureOf(error, failed) });
    }
  }
  if (failures.length > 0) return encodeFailure(summarise(failures, members.length));
  return { status: 200, headers: { "content-type": BATCH_TYPE }, body: `[${replies.join(",")}]` };
}

function responseFailure({ status, headers }: Response): Failure {
  const retryAfter = headers.get("retry-after") ?? "";
  return {
    problem: problem(status < 400 ? 400 : status, `The function answered ${status}.`),
    retryAfter: /^\d{1,9}$/.test(retryAfter) ? Number(retryAfter) : undefined,
  };
}

function summarise(failures: MemberFailure[], total: number): Failure {
  const weight = ({ problem: { status } }: Failure): number =>
    status >= 500 ? (status === 503 ? 2 : 3) : Number(isRetried(status));
  const worst = failures.reduce((a, b) => (weight(b) > weight(a) ? b : a));
  const waits = failures.flatMap(({ retryAfter }) => retryAfter ?? []);
  const detail = `${failures.length} of ${total} events failed. At index ${worst.index}: ${worst.problem.detail}`;
  return {
    problem: problem(worst.problem.status, detail, {
      failures: failures
        .slice(0, FAILURES_SHOWN)
        .map(({ index, id, problem }) => ({ index, id, ...problem })),
    }),
    retryAfter: waits.length > 0 ? waits.reduce((a, b) => Math.max(a, b)) : undefined,
  };
}
