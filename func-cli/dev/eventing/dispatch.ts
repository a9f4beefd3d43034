import { triggerMatches } from "../../cesql/trigger-filter.ts";
import { messageOf } from "../../errors.ts";
import { type Answer, failure } from "./client.ts";
import { carry, isSuccess, newDelivery, persist, type Trip, urlOf, type Workings } from "./courier.ts";
import { arrived, deadLetterOf, HOPS, visible } from "./extensions.ts";
import type { Heading, Original } from "./journal.ts";
import { claimsToBeEvent, type Parcel, parcelOf, withExtensions } from "./parcel.ts";
import { type Endpoint, type Hub, isHub, type Target } from "./targets.ts";
import type { Delivery, Entry, Outcome, Receipt } from "./types.ts";
import type { Route } from "./wiring.ts";

type Sender = Heading & Pick<Original, "again">;

/** Why the mesh can take no more, if it cannot. */
export function overload({ signal, backlog, limits }: Workings, bytes: number): Receipt | undefined {
  if (signal.aborted) return { status: 503, problem: "The local broker is shutting down." };
  if (backlog.hasRoomFor(bytes)) return undefined;
  const most = `${limits.pendingEvents} events or ${limits.pendingBytes / 2 ** 20} MiB`;
  return {
    status: 429,
    problem: `The local broker is full: it holds at most ${most} until they are delivered.`,
  };
}

/** A Broker's or Channel's ingress. Delivery goes on after it returns. */
export function publish(mesh: Workings, hub: Hub, sent: Parcel, sender: Sender): Receipt {
  const refusal = overload(mesh, sent.body.length);
  if (refusal) return refusal;
  const parcel = hub.kind === "broker" ? arrived(sent) : sent;
  if (!parcel) {
    const problem = `The hop limit is used up: a Broker ends a chain of replies after ${HOPS} events.`;
    return { status: 400, problem };
  }
  const attributes = visible(parcel, hub).attributes;
  const routes = mesh.wiring.routes.filter(
    ({ from, filters = {} }) => from?.id === hub.id && triggerMatches(filters, attributes),
  );
  const nobody = hub.kind === "broker" ? "No Trigger matches it." : "The Channel has no subscriber here.";
  const deliveries = routes.map(({ to, id }) => newDelivery(to, id));
  const entry = record(
    mesh,
    sender,
    hub,
    visible(parcel, hub),
    deliveries,
    routes.length > 0 ? undefined : nobody,
  );
  const trips = (): Promise<Outcome>[] =>
    routes.map((route, index) =>
      follow(mesh, route, entry, deliveries[index] as Delivery, parcel, mesh.signal),
    );
  void mesh.backlog.hold(parcel.body.length, () => Promise.allSettled(trips()));
  return { status: 202, entry: entry.id };
}

/** For an event that takes one route and no other: a source's, or a replayed dead letter. */
export function dispatch(
  mesh: Workings,
  route: Route,
  parcel: Parcel,
  heading: Heading,
  signal: AbortSignal = mesh.signal,
): { entry: number; outcome: Promise<Outcome> } {
  const delivery = newDelivery(route.to, route.id);
  const sender = { from: route.id, ...heading, again: { route, parcel } };
  const entry = record(mesh, sender, route.to, visible(parcel, route.from), [delivery]);
  const outcome = mesh.backlog.hold(parcel.body.length, () =>
    follow(mesh, route, entry, delivery, parcel, signal),
  );
  // Only a source that commits waits for it.
  outcome.catch((): void => {});
  return { entry: entry.id, outcome };
}

/** Hands an event to a sink of any kind. One that is not here counts as taking it. */
export async function forward(
  mesh: Workings,
  to: Target,
  parcel: Parcel,
  sender: Sender,
  manner: Pick<Trip, "policy" | "signal"> & { via?: string },
): Promise<Receipt> {
  if (isHub(to)) return persist(mesh, manner, () => publish(mesh, to, parcel, sender));
  if (to.kind === "absent") return { status: 202, entry: record(mesh, sender, to, parcel, [], to.why).id };
  const delivery = newDelivery(to, manner.via);
  const entry = record(mesh, sender, to, parcel, [delivery]);
  try {
    const answer = await carry(mesh, { ...manner, entry, delivery, parcel }, to);
    if (isSuccess(answer)) delivery.state = "delivered";
    return { status: answer.status, entry: entry.id, problem: answer.error };
  } finally {
    if (delivery.state === "pending") delivery.state = "dropped";
    mesh.journal.changed(entry);
  }
}

async function follow(
  mesh: Workings,
  route: Route,
  entry: Entry,
  delivery: Delivery,
  parcel: Parcel,
  signal: AbortSignal,
): Promise<Outcome> {
  const trip = { entry, delivery, parcel, policy: route.policy, signal };
  try {
    const failed = await reach(mesh, route, trip);
    delivery.state = failed ? await giveUp(mesh, route, trip, failed) : "delivered";
    return delivery.state;
  } catch (error) {
    delivery.state = "dropped";
    delivery.note = signal.aborted ? "It was stopped on its way." : messageOf(error);
    throw error;
  } finally {
    mesh.journal.changed(entry);
  }
}

interface Failed {
  at: string;
  answer: Answer;
}

/** Delivers to the subscriber, and passes its reply on. */
async function reach(mesh: Workings, { from, to }: Route, trip: Trip): Promise<Failed | undefined> {
  const { entry, delivery, parcel } = trip;
  const broker = from?.kind === "broker" ? from : undefined;
  // A subscriber is always the project's own Service.
  const subscriber = to as Endpoint;
  const answer = await carry(
    mesh,
    { ...trip, parcel: visible(parcel, from), takesReply: !!broker },
    subscriber,
  );
  if (!isSuccess(answer)) return { at: urlOf(mesh, subscriber) ?? to.label, answer };
  if (!claimsToBeEvent(answer)) return undefined;
  if (!broker) {
    delivery.note = "Its reply went nowhere: only a Broker takes replies. Use emit.";
    return undefined;
  }
  const reply = withExtensions(parcelOf(answer), { knativebrokerttl: parcel.attributes.knativebrokerttl });
  const receipt = await forward(mesh, broker, reply, { origin: "reply", cause: entry.id, from: to.id }, trip);
  delivery.reply = receipt.entry;
  if (isSuccess(receipt)) return undefined;
  return {
    at: `/q/broker/${broker.label}`,
    answer: failure(receipt.status, `Its reply was refused. ${receipt.problem}`),
  };
}

async function giveUp(mesh: Workings, route: Route, trip: Trip, { at, answer }: Failed): Promise<Outcome> {
  const { entry, delivery, parcel } = trip;
  const { deadLetterSink: sink, to } = route;
  const tries = delivery.attemptCount === 1 ? "1 try" : `${delivery.attemptCount} tries`;
  const conclude = (outcome: Outcome, fate: string): Outcome => {
    const reason = answer.error?.replace(/\.$/, "") ?? `It answered ${answer.status}`;
    delivery.note = `${reason}. After ${tries}, ${fate}`;
    mesh.warn(`${to.label} failed ${parcel.attributes.type} event ${parcel.attributes.id}: ${delivery.note}`);
    return outcome;
  };
  if (!sink) return conclude("dropped", "the event was dropped: there is no deadLetterSink.");
  const sender: Sender = { origin: "dead-letter", cause: entry.id, from: route.id, again: { route, parcel } };
  const receipt = await forward(mesh, sink, deadLetterOf(parcel, at, answer), sender, {
    ...trip,
    via: route.id,
  });
  delivery.deadLetter = receipt.entry;
  if (!isSuccess(receipt)) {
    return conclude(
      "dropped",
      `the event was lost: its dead-letter sink ${sink.label} gave ${receipt.status}.`,
    );
  }
  return conclude(
    "dead-lettered",
    `the event became a dead letter for ${sink.label}.${"why" in sink ? ` ${sink.why}` : ""}`,
  );
}

function record(
  { journal }: Workings,
  { again, ...heading }: Sender,
  to: Target,
  parcel: Parcel,
  deliveries: Delivery[],
  note?: string,
): Entry {
  const { attributes } = parcel;
  return journal.add(
    { kind: "event", ...heading, to: to.id, attributes, deliveries, note },
    { message: parcel, again },
  );
}
