import { setTimeout as sleep } from "node:timers/promises";
import type { Container } from "../../support/oci/container.ts";
import { Connection } from "../rig/connection.ts";
import { batch, binary, structured } from "../rig/modes.ts";
import type { Random } from "../rig/random.ts";
import { deliver } from "./deliver.ts";
import type { Sink } from "./sink.ts";

const CONNECTIONS = 32;

export interface Plan {
  name: string;
  signal: "TERM" | "KILL";
  restarts: number;
  /** The event types to choose from. Each names a function. */
  types: string[];
}

export type Outcome = Awaited<ReturnType<typeof runRound>>;

/** Keeps events coming while the container is restarted, then holds them against the sink's record. */
export async function runRound(plan: Plan, container: Container, sink: Sink, random: Random) {
  /** The receipt that each event must cause. */
  const owed = new Map<string, string>();
  const failures: Record<string, number> = {};
  const exitCodes: (number | null)[] = [];
  let [acknowledged, givenUp, early] = [0, 0, 0];
  let isOver = false;

  function newEvent(type: string) {
    const id = `${plan.name}-${owed.size}`;
    const note = `${random(1e9)} `.repeat(1 + random(40));
    owed.set(id, JSON.stringify({ note }));
    const workMs = random(random(100) === 0 ? 300 : 10);
    return { specversion: "1.0", id, source: "/strain", type, data: { workMs, note } };
  }

  function newDelivery() {
    const type = plan.types[random(plan.types.length)]!;
    const event = newEvent(type);
    // A hesitant function would refuse part of a batch for ever.
    if (type !== "hesitant" && random(10) === 0) {
      const events = [event, newEvent(type), newEvent(type)];
      return { events, message: batch(events) };
    }
    const { data, ...attributes } = event;
    const message = random(2)
      ? structured(event)
      : binary(attributes, "application/json", JSON.stringify(data));
    return { events: [event], message };
  }

  async function send(connection: Connection): Promise<void> {
    while (!isOver) {
      const { events, message } = newDelivery();
      const isAcknowledged = await deliver(connection, message, (cause) => {
        failures[cause] = (failures[cause] ?? 0) + 1;
      });
      if (isAcknowledged) {
        acknowledged += events.length;
        early += events.filter(({ id }) => !sink.receipts.has(id)).length;
      } else givenUp += events.length;
    }
    connection.close();
  }

  const senders = Array.from({ length: CONNECTIONS }, () => send(new Connection(container.url)));
  try {
    while (exitCodes.length < plan.restarts) {
      // Counted, not timed, so that even on a slow machine every signal comes under load.
      const due = acknowledged + 200 + random(1500);
      for (const deadline = Date.now() + 30_000; acknowledged < due; await sleep(5)) {
        if (Date.now() > deadline) throw new Error(`It takes no events: ${JSON.stringify(failures)}`);
      }
      exitCodes.push(await container.restart(plan.signal));
    }
  } finally {
    isOver = true;
    await Promise.all(senders);
  }
  // Lets late receipts in, so that only a real loss counts as one.
  await sleep(500);

  let [lost, repeated] = [0, 0];
  for (const [id, receipt] of owed) {
    const receipts = sink.receipts.get(id) ?? [];
    if (receipts.length === 0 || receipts.some((each) => each !== receipt)) lost++;
    if (receipts.length > 1) repeated++;
  }
  return { plan, sent: owed.size, lost, repeated, early, givenUp, failures, exitCodes };
}
