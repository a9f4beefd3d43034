import { setMaxListeners } from "node:events";
import type { IncomingMessage, ServerResponse } from "node:http";
import { Refusal } from "../../../runtime/errors.ts";
import type { FuncConfig } from "../../project/index.ts";
import type { Reporter } from "../../reporter.ts";
import { Backlog } from "./backlog.ts";
import { causeOf } from "./cause.ts";
import { Client } from "./client.ts";
import { urlOf, type Workings } from "./courier.ts";
import { dispatch, forward, overload, publish } from "./dispatch.ts";
import { receiptOf, serveIngress } from "./ingress.ts";
import { type Heading, Journal } from "./journal.ts";
import { LIMITS, type Limits } from "./limits.ts";
import { bytesOf, type Parcel, parcelOf } from "./parcel.ts";
import { ONE_TRY, timeoutMs } from "./policy.ts";
import { pingEvent, Scheduler } from "./schedules.ts";
import { type Endpoint, endpointOf, isHub, type Target } from "./targets.ts";
import { targetsOf, topologyOf } from "./topology.ts";
import type { DirectCall, KafkaSource, Member, Outcome, Receipt, Topology, Wire } from "./types.ts";
import { type Route, sinkOf, wiringOf } from "./wiring.ts";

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
  /** A start hook may run before its project is a member. */
  readonly #emitters = new Map<string, FuncConfig>();
  #targets = new Map<string, Target>();

  constructor({ reporter, skipsWaits = false, limits: given }: MeshOptions) {
    const limits = { ...LIMITS, ...given };
    const warn = (message: string): void => reporter.warn(message);
    const { signal } = this.#closing;
    setMaxListeners(0, signal);
    this.journal = new Journal(limits, (project, path) => this.#endpoint(project, path).id);
    const parts = {
      journal: this.journal,
      backlog: new Backlog(limits),
      client: new Client(limits.messageBytes),
    };
    this.#mesh = { ...parts, wiring: wiringOf([]), limits, skipsWaits, signal, warn };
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
    this.#targets = targetsOf(wiring);
    this.#scheduler?.update(wiring.routes);
    for (const { project } of members) this.#emitters.set(project.config.name, project.config);
  }

  /** False if the request is for no Broker, Channel or sink. */
  handle(request: IncomingMessage, response: ServerResponse): boolean {
    const groups = ROUTE.exec(request.url ?? "")?.groups;
    if (!groups) return false;
    const { emitter, kind, name = "" } = groups;
    const cause = causeOf(request.headers);
    void serveIngress(request, response, this.#mesh.limits.messageBytes, (message) =>
      emitter
        ? this.#emit(emitter, message, cause)
        : this.#send(`${kind}:${name}`, message, { origin: "outside", cause }),
    );
    return true;
  }

  /** The path of a project's K_SINK. It stays the same when `deploy.sink` changes. */
  sinkPath(config: FuncConfig): string {
    this.#emitters.set(config.name, config);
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
    const route = this.#route(id);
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
    return receiptOf(() => this.#send(to, message, { origin: "outside" }));
  }

  /** A dead letter goes, as the original event, to the subscriber that failed it and to no other. */
  replay(id: number): Promise<Receipt> {
    return receiptOf((): Promise<Receipt> | Receipt => {
      const entry = this.journal.get(id);
      const original = this.journal.original(id);
      if (!entry || !original) throw new Refusal(404, "That entry is no longer in the history.");
      const { message, again, project } = original;
      const heading: Heading = { origin: "replay", cause: id };
      if (again) return this.#dispatch(this.#route(again.route.id) ?? again.route, again.parcel, heading);
      if ((message.size ?? 0) > bytesOf(message.body).length) {
        throw new Refusal(413, "Only the start of that request was kept, so it cannot be replayed.");
      }
      if (project && entry.request) return this.#call({ ...message, ...entry.request, project }, heading);
      const emitter = /^project:(.+)/.exec(entry.from ?? "")?.[1];
      return emitter && !/^(broker|channel):/.test(entry.to)
        ? this.#emit(emitter, message, id, "replay")
        : this.#send(entry.to, message, heading);
    });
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

  async #send(id: string, message: Wire, heading: Heading): Promise<Receipt> {
    const route = this.#route(id);
    if (route?.ping) return this.#dispatch(route, pingEvent(route.ping), { origin: "schedule" });
    if (route?.kafka) return this.#dispatch(route, parcelOf(message), { origin: "kafka" });
    const target = this.#targets.get(id);
    if (target && isHub(target)) return publish(this.#mesh, target, parcelOf(message), heading);
    if (target && "project" in target) {
      return this.#call({ ...message, project: target.project, method: "POST", path: target.path }, heading);
    }
    const hubs = [...this.#targets.values()].filter(isHub).map((hub) => `/q/${hub.kind}/${hub.label}`);
    const advice = hubs.length > 0 ? `There are: ${hubs.join(", ")}.` : "Set deploy.broker to make a Broker.";
    throw new Refusal(404, `No func.yaml here names the ${id.replace(":", ' "')}". ${advice}`);
  }

  async #emit(
    project: string,
    message: Wire,
    cause?: number,
    origin: Heading["origin"] = "emit",
  ): Promise<Receipt> {
    const mesh = this.#mesh;
    const config = this.#emitters.get(project);
    if (!config) throw new Refusal(404, `No project here is named ${project}.`);
    const parcel = parcelOf(message);
    const sink = sinkOf(config, mesh.wiring);
    const heading = { origin, cause, from: `project:${project}` };
    if (isHub(sink)) return publish(mesh, sink, parcel, heading);
    // One try, since `emit` has retries of its own.
    const send = (): Promise<Receipt> =>
      forward(mesh, sink, parcel, heading, { policy: ONE_TRY, signal: mesh.signal });
    return overload(mesh, parcel.body.length) ?? mesh.backlog.hold(parcel.body.length, send);
  }

  #dispatch(route: Route, parcel: Parcel, heading: Heading): Receipt {
    const mesh = this.#mesh;
    return (
      overload(mesh, parcel.body.length) ?? {
        status: 202,
        entry: dispatch(mesh, route, parcel, heading).entry,
      }
    );
  }

  async #call(call: DirectCall, heading: Heading): Promise<Receipt> {
    const mesh = this.#mesh;
    const url = urlOf(mesh, this.#endpoint(call.project, call.path));
    if (!url) throw new Refusal(404, `No project here is named ${call.project}.`);
    const send = async (): Promise<Receipt> => {
      const record = this.journal.recordCall(call, heading);
      const message = { ...call, headers: { ...call.headers, ...record.headers } };
      const answer = await mesh.client.send(url, message, timeoutMs(ONE_TRY), mesh.signal);
      record.end(
        answer.error
          ? { error: answer.error }
          : { status: answer.status, headers: answer.headers, body: answer.body },
      );
      return { status: answer.status, entry: record.id, problem: answer.error };
    };
    const { length } = bytesOf(call.body);
    return overload(mesh, length) ?? mesh.backlog.hold(length, send);
  }

  #endpoint(project: string, path: string): Endpoint {
    return endpointOf(project, path, this.#mesh.wiring.members.get(project));
  }

  #route(id: string): Route | undefined {
    return this.#mesh.wiring.routes.find((route) => route.id === id);
  }
}
