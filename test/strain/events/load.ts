import { Connection } from "../rig/connection.ts";
import { BAD } from "./bad.ts";
import type { Kinds } from "./case.ts";
import { GOOD } from "./good.ts";
import { residentMiB } from "./memory.ts";
import type { Payloads } from "./payloads.ts";

const CONNECTIONS = 32;
const SAMPLES = 500;
const KINDS: Kinds = { ...GOOD, ...BAD };
const LOTTERY = Object.entries(KINDS).flatMap(([name, [weight]]) => Array<string>(weight).fill(name));

/** Sends at least `total` events and checks every answer. It samples the memory of process `pid`. */
export async function sendLoad(url: string, pid: number, payloads: Payloads, total: number) {
  const result = {
    events: 0,
    requests: 0,
    bytes: 0,
    byKind: new Map<string, number>(),
    /** The first wrong answer of each kind. */
    faults: new Map<string, string>(),
    samples: [] as number[],
  };
  async function send(connection: Connection): Promise<void> {
    while (result.events < total) {
      const kind = LOTTERY[payloads.random(LOTTERY.length)]!;
      const { message, events = 1, check } = KINDS[kind]![1](payloads);
      result.events += events;
      result.requests++;
      result.bytes += Buffer.byteLength(message.body);
      result.byKind.set(kind, (result.byKind.get(kind) ?? 0) + events);
      if (result.events * SAMPLES > result.samples.length * total) result.samples.push(residentMiB(pid));
      const reply = await connection.post(message);
      try {
        check(reply);
      } catch (error) {
        const answer = `${reply.status} ${reply.body.subarray(0, 300)}`;
        if (!result.faults.has(kind)) result.faults.set(kind, `${answer}\n${String(error).slice(0, 500)}`);
      }
    }
    connection.close();
  }
  await Promise.all(Array.from({ length: CONNECTIONS }, () => send(new Connection(url))));
  return result;
}
