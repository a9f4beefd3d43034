import type { App } from "../app.ts";
import { Call } from "../call/call.ts";
import { type Failure, failureOf, unroutedCall } from "../call/failure.ts";
import { isResponse } from "../call/output.ts";
import { problem } from "../call/problem.ts";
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
const MEMBERS_PER_TURN = 250;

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
    const outcome = await runMember(app, http, member, named);
    if (typeof outcome === "string") replies.push(outcome);
    else if (outcome) failures.push({ index, id: idOf(member), ...outcome });
    // Functions that never wait would otherwise hold up every other call for the whole batch.
    if (index % MEMBERS_PER_TURN === MEMBERS_PER_TURN - 1)
      await new Promise((resolve) => setTimeout(resolve));
  }
  if (failures.length > 0) return encodeFailure(summarise(failures, members.length));
  return { status: 200, headers: { "content-type": BATCH_TYPE }, body: `[${replies.join(",")}]` };
}

/** Gives the encoded reply, a failure, or nothing. */
async function runMember(
  app: App,
  http: HttpCall,
  member: unknown,
  named: FunctionDefinition | undefined,
): Promise<string | Failure | undefined> {
  let event: CloudEvent | undefined;
  let call: Call | undefined;
  try {
    const input = decodeStructured(member, app.settings.limits);
    event = input.event;
    call = new Call(app, named ?? app.router.forEvent(event), http, event);
    const output = await call.run(input);
    if (output === undefined || output === null) return undefined;
    return isResponse(output) ? responseFailure(output) : encodeStructured(call.replyEvent(output));
  } catch (error) {
    const failure = await failureOf(app, error, call?.context ?? unroutedCall(app, http, event));
    return failure.response ? responseFailure(failure.response) : failure;
  }
}

function idOf(member: unknown): string | undefined {
  const { id } = Object(member);
  return typeof id === "string" ? id.slice(0, 200) : undefined;
}

/** A batch has no place for a whole response, so only its status counts. */
function responseFailure({ ok, status, headers, body }: Response): Failure | undefined {
  body?.cancel().catch((): void => {});
  if (ok) return undefined;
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
    headers: worst.headers,
    retryAfter: waits.length > 0 ? waits.reduce((a, b) => Math.max(a, b)) : undefined,
  };
}
