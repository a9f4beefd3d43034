import { setTimeout as sleep } from "node:timers/promises";
import { isRetried } from "../../../runtime/http/status.ts";
import { messageOf } from "../../errors.ts";
import type { FuncConfig } from "../../project/index.ts";
import type { Backlog } from "./backlog.ts";
import { causeHeaders } from "./cause.ts";
import { type Answer, type Client, failure } from "./client.ts";
import type { Journal } from "./journal.ts";
import type { Limits } from "./limits.ts";
import { claimsToBeEvent, type Parcel, parcelOf } from "./parcel.ts";
import { payloadOf } from "./payload.ts";
import { backoffMs, type Policy, timeoutMs } from "./policy.ts";
import type { Endpoint, Target } from "./targets.ts";
import type { Attempt, Delivery, Entry } from "./types.ts";
import type { Wiring } from "./wiring.ts";

/** What the parts of one mesh share. */
export interface Workings {
  /** Replaced at each reload. */
  wiring: Wiring;
  /** By name. A project has its sink from before it starts, and so before it is wired. */
  readonly emitters: Map<string, FuncConfig>;
  readonly journal: Journal;
  readonly backlog: Backlog;
  readonly client: Client;
  readonly limits: Limits;
  readonly skipsWaits: boolean;
  /** Fires when the mesh closes. */
  readonly signal: AbortSignal;
  warn(message: string): void;
}

/** One event on its way to one subscriber. */
export interface Trip {
  entry: Entry;
  delivery: Delivery;
  parcel: Parcel;
  policy: Policy;
  signal: AbortSignal;
  /** A Broker does. */
  takesReply?: boolean;
}

export function newDelivery(to: Target, via?: string): Delivery {
  return { via, to: to.id, state: "pending", attempts: [], attemptCount: 0, logs: [] };
}

export function isSuccess({ status }: { status: number }): boolean {
  return status >= 200 && status < 300;
}

export function urlOf({ wiring }: Workings, to: Endpoint): string | undefined {
  if (to.kind === "url") return to.url;
  const base = wiring.members.get(to.project)?.url;
  return base && base.replace(/\/$/, "") + to.path;
}

/** Tries as often as the policy allows. Like a stock Knative, it does not heed Retry-After. */
export async function persist<Result extends { status: number }>(
  { skipsWaits }: Workings,
  { policy, signal }: Pick<Trip, "policy" | "signal">,
  tryOnce: () => Promise<Result> | Result,
  onWait?: (ms: number) => void,
): Promise<Result> {
  for (let retry = 0; ; retry++) {
    signal.throwIfAborted();
    const result = await tryOnce();
    if (isSuccess(result)) return result;
    signal.throwIfAborted();
    if (!isRetried(result.status) || retry >= (policy.retry ?? 0)) return result;
    const ms = backoffMs(policy, retry);
    onWait?.(ms);
    await sleep(skipsWaits ? 0 : ms, undefined, { signal });
  }
}

/** Posts the event until it is taken or the tries are used up, and gives the last answer. */
export function carry(mesh: Workings, trip: Trip, to: Endpoint): Promise<Answer> {
  const { entry, delivery } = trip;
  const tryOnce = (): Promise<Answer> =>
    // An emit has no lane: its sender may hold the turn that it would wait for.
    delivery.via ? mesh.backlog.inTurn(delivery.via, () => attempt(mesh, trip, to)) : attempt(mesh, trip, to);
  return persist(mesh, trip, tryOnce, (waitMs) => {
    Object.assign(delivery.attempts.at(-1) ?? {}, { waitMs });
    mesh.journal.changed(entry);
  });
}

async function attempt(mesh: Workings, trip: Trip, to: Endpoint): Promise<Answer> {
  const { entry, delivery, parcel, policy, signal, takesReply } = trip;
  const { journal, limits } = mesh;
  signal.throwIfAborted();
  const record: Attempt = { time: Date.now() };
  delivery.attemptCount++;
  const forgotten = delivery.attempts.push(record) > limits.attemptsShown && delivery.attempts.shift();
  journal.changed(entry, forgotten ? -JSON.stringify(forgotten.response ?? "").length : 0);

  const headers = { ...parcel.headers, ...causeHeaders(entry.id), ...(takesReply && { prefer: "reply" }) };
  const url = urlOf(mesh, to);
  const answer = url
    ? await mesh.client.send(url, { headers, body: parcel.body }, timeoutMs(policy), signal)
    : failure(503, `${to.label} is no longer running here`);
  const problem = takesReply && isSuccess(answer) ? replyProblem(answer) : undefined;
  const result = problem ? failure(502, problem) : answer;

  record.durationMs = Date.now() - record.time;
  record.error = result.error;
  if (!answer.error)
    Object.assign(record, { status: result.status, response: payloadOf(answer, limits.shownBytes) });
  journal.changed(entry, JSON.stringify(record.response ?? "").length);
  return result;
}

function replyProblem(answer: Answer): string | undefined {
  const start = `It answered ${answer.status}, which a Broker turns into 502`;
  if (!claimsToBeEvent(answer))
    return answer.body.length > 0 ? `${start}: the body is no CloudEvent.` : undefined;
  try {
    parcelOf(answer);
    return undefined;
  } catch (error) {
    return `${start}. ${messageOf(error)}`;
  }
}
