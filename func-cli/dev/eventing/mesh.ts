import type { IncomingMessage, ServerResponse } from "node:http";
import type { FuncConfig } from "../../project/index.ts";
import type { Reporter } from "../../reporter.ts";
import type { Journal } from "./journal.ts";
import type { KafkaSource, Member, Outcome, Receipt, Topology, Wire } from "./types.ts";

export declare class Mesh {
  constructor(options: { reporter: Reporter });
  readonly journal: Journal;
  /** Throws a CliError, and keeps the old wiring, for what a deploy would refuse. */
  update(members: readonly Member[]): void;
  handle(request: IncomingMessage, response: ServerResponse): boolean;
  /** Always under /q/broker/. */
  sinkPath(config: FuncConfig): string;
  topology(): Topology;
  kafkaSources(): KafkaSource[];
  /** Takes a binary-mode message. Rejects if the signal fires or the mesh closes first. */
  deliverFrom(source: Pick<KafkaSource, "id">, event: Wire, signal?: AbortSignal): Promise<Outcome>;
  /** To a broker, channel, function, project or schedule (which fires; the message is ignored) node. */
  send(to: string, message: Wire): Promise<Receipt>;
  /** A dead letter goes, as the original event, to the subscriber that failed it. */
  replay(id: number): Promise<Receipt>;
  idle(): Promise<void>;
  close(): void;
}
