import { setMaxListeners } from "node:events";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { FuncConfig } from "../../project/index.ts";
import type { Reporter } from "../../reporter.ts";
import { Backlog } from "./backlog.ts";
import { causeOf } from "./cause.ts";
import { Client } from "./client.ts";
import type { Workings } from "./courier.ts";
import { dispatch } from "./dispatch.ts";
import { receiptOf, serveIngress } from "./ingress.ts";
import { emit, endpointAt, replay, routeOf, send } from "./intake.ts";
import { Journal } from "./journal.ts";
import { LIMITS, type Limits } from "./limits.ts";
import { parcelOf } from "./parcel.ts";
import { Scheduler } from "./schedules.ts";
import { topologyOf } from "./topology.ts";
import type { KafkaSource, Member, Outcome, Receipt, Topology, Wire } from "./types.ts";
import { wiringOf } from "./wiring.ts";

interface MeshOptions {
  reporter: Pick<Reporter, "warn">;
  /** For tests: backoffs take no time, and schedules fire only when they are sent to. */
  skipsWaits?: boolean;
  limits?: Partial<Limits>;
}

// No Broker's name can start with "_".
const ROUTE =
  /^\/q\/(?:broker\/_sink\/(?<emitter>[^/?]+)|(?<kind>broker|channel)(?:\/(?<name>[^?]*?))?)\/?(?:\?|$)/;

/** The Brokers, Channels and sources of the projects that run together. */
export class Mesh {
  readonly journal: Journal;
  readonly #mesh: Workings;
  readonly #closing = new AbortController();
  readonly #scheduler: Scheduler | undefined;

  constructor({ reporter, skipsWaits = false, limits: given }: MeshOptions) {
    const limits = { ...LIMITS, ...given };
    const warn = (message: string): void => reporter.warn(message);
    const { signal } = this.#closing;
    setMaxListeners(0, signal);
    this.journal = new Journal(limits, (project, path) => endpointAt(this.#mesh, project, path).id);
    const parts = {
      journal: this.journal,
      backlog: new Backlog(limits),
      client: new Client(limits.messageBytes),
    };
    this.#mesh = { ...parts, wiring: wiringOf([]), emitters: new Map(), limits, skipsWaits, signal, warn };
    const fire = async (id: string): Promise<void> => {
      const { problem } = await this.send(id, { headers: {} });
      if (problem) warn(`The ${id} was skipped. ${problem}`);
    };
    this.#scheduler = skipsWaits ? undefined : new Scheduler(fire, warn);
  }

  /** Throws a CliError, and keeps the old wiring, for what a deploy would refuse. Deliveries go on. */
  update(members: readonly Member[]): void {
    if (this.#closing.signal.aborted) return;
    const wiring = wiringOf(members);
    this.#mesh.wiring = wiring;
    this.#scheduler?.update(wiring.routes);
    for (const { project } of members) this.#mesh.emitters.set(project.config.name, project.config);
  }

  /** False if the request is for no Broker, Channel or sink. */
  handle(request: IncomingMessage, response: ServerResponse): boolean {
    const groups = ROUTE.exec(request.url ?? "")?.groups;
    if (!groups) return false;
    const { emitter, kind, name = "" } = groups;
    const cause = causeOf(request.headers);
    void serveIngress(request, response, this.#mesh.limits.messageBytes, (message) =>
      emitter
        ? emit(this.#mesh, emitter, message, { origin: "emit", cause })
        : send(this.#mesh, `${kind}:${name}`, message, { origin: "outside", cause }),
    );
    return true;
  }

  /** The path of a project's K_SINK. It stays the same when `deploy.sink` changes. */
  sinkPath(config: FuncConfig): string {
    this.#mesh.emitters.set(config.name, config);
    return `/q/broker/_sink/${config.name}`;
  }

  topology(): Topology {
    return topologyOf(this.#mesh.wiring);
  }

  kafkaSources(): KafkaSource[] {
    return this.#mesh.wiring.routes.flatMap(({ kafka }) => kafka ?? []);
  }

  /** Rejects for an invalid event, or if the signal fires or the mesh closes before the event is settled. */
  async deliverFrom({ id }: Pick<KafkaSource, "id">, event: Wire, signal?: AbortSignal): Promise<Outcome> {
    const route = routeOf(this.#mesh, id);
    if (!route) throw new Error(`The source ${id} is no longer in func.yaml.`);
    // Not AbortSignal.any, whose signals Node 20 keeps for as long as the longest-lived one.
    const stopping = new AbortController();
    const stop = (): void => stopping.abort();
    const signals = [this.#closing.signal, signal ?? []].flat();
    for (const each of signals) each.throwIfAborted();
    for (const each of signals) each.addEventListener("abort", stop);
    try {
      return await dispatch(this.#mesh, route, parcelOf(event), { origin: "kafka" }, stopping.signal).outcome;
    } finally {
      for (const each of signals) each.removeEventListener("abort", stop);
    }
  }

  /** To a node. A function's or project's answer is awaited. A schedule fires, whatever the message. */
  send(to: string, message: Wire): Promise<Receipt> {
    return receiptOf(() => send(this.#mesh, to, message, { origin: "outside" }));
  }

  /** A dead letter goes, as the original event, to the subscriber that failed it and to no other. */
  replay(id: number): Promise<Receipt> {
    return receiptOf(() => replay(this.#mesh, id));
  }

  /** Settles when no event waits or is on its way. */
  idle(): Promise<void> {
    return this.#mesh.backlog.idle();
  }

  /** Drops what is on its way. */
  close(): void {
    this.#closing.abort();
    this.#scheduler?.update([]);
    this.#mesh.client.close();
  }
}
