import type { App } from "../app.ts";
import type { ConfigSource } from "../config/lookup.ts";
import { configOf } from "../config/source.ts";
import { quote } from "../errors.ts";
import type { Log } from "../log.ts";
import type { Env } from "../settings.ts";
import { BALANCERS } from "./balancers/index.ts";
import { DISCOVERIES, REGISTRARS } from "./built-in.ts";
import { DiscoveryError } from "./error.ts";
import { InstanceList } from "./instance-list.ts";
import { parametersOf, type Section, servicesWith } from "./parameters.ts";
import { compositeDiscovery } from "./providers/composite.ts";
import { Service } from "./service.ts";
import type { Balancer, Discovery, Provider, ProviderContext, Registrar } from "./types.ts";

/** Your own types, by the name that a `type` key gives. One may replace a built-in type. */
export interface DiscoveryOptions {
  discoveries?: Record<string, Provider<Discovery>>;
  balancers?: Record<string, Provider<Balancer>>;
  registrars?: Record<string, Provider<Registrar>>;
}

const REFRESH_PERIOD_MS = 300_000;
const LOOKUP_TIMEOUT_MS = 10_000;

/** The services that one configuration describes, each made when first asked for. */
export class Stork {
  /** The users' own types. */
  own: DiscoveryOptions = {};
  readonly #source: ConfigSource;
  readonly #env: Env;
  readonly #log: Log;
  readonly #making = new Map<string, Promise<Service>>();
  readonly #made = new Map<string, Service>();

  constructor(source: ConfigSource, env: Env, log: Log) {
    this.#source = source;
    this.#env = env;
    this.#log = log;
  }

  /** A service that has been made, so that a call need not wait a turn for it. */
  made(name: string): Service | undefined {
    return this.#made.get(name);
  }

  service(name: string): Promise<Service> {
    let making = this.#making.get(name);
    if (!making) {
      making = this.#make(name);
      this.#making.set(name, making);
      making.then(
        (service) => this.#made.set(name, service),
        () => this.#making.delete(name),
      );
    }
    return making;
  }

  /** Makes every service, which checks its keys and looks nothing up. */
  async check(): Promise<void> {
    for (const name of servicesWith(this.#source, "service-discovery")) await this.service(name);
  }

  /** One for each service with a `service-registrar.type`, unless its `enabled` is false. */
  registrars(): Promise<(ProviderContext & { registrar: Registrar })[]> {
    const types = { ...REGISTRARS, ...this.own.registrars };
    return Promise.all(
      servicesWith(this.#source, "service-registrar")
        .map((name) => this.#context(name, "service-registrar"))
        .filter(({ parameters }) => parameters.boolean("enabled", true))
        .map(async (context) => ({ ...context, registrar: await provide(types, context) })),
    );
  }

  close(): void {
    for (const service of this.#made.values()) service.list.close();
  }

  async #make(name: string): Promise<Service> {
    const context = this.#context(name, "service-discovery");
    const { parameters } = context;
    if (parameters.text("type") === undefined) throw this.#unknown(name);
    const composite = (): Promise<Discovery> => this.#composite(name);
    const discovery = await provide({ ...DISCOVERIES, composite, ...this.own.discoveries }, context);
    const balancers = { ...BALANCERS, ...this.own.balancers };
    const balancer = await provide(balancers, this.#context(name, "load-balancer"), "round-robin");
    const timeoutMs = parameters.duration("lookup-timeout", LOOKUP_TIMEOUT_MS);
    if (timeoutMs < 1 || timeoutMs > 3_600_000) parameters.refuse("lookup-timeout", "must be from 1ms to 1h");
    // A composite's members keep their own lists.
    const isComposite = parameters.text("type") === "composite";
    const list = new InstanceList(name, discovery, this.#log, {
      refreshMs: isComposite ? 0 : parameters.duration("refresh-period", REFRESH_PERIOD_MS),
      timeoutMs: isComposite ? undefined : timeoutMs,
      secure: parameters.boolean("secure"),
    });
    return new Service(name, list, balancer);
  }

  async #composite(name: string): Promise<Discovery> {
    const members = await Promise.all(this.#membersOf(name, []).map((member) => this.service(member)));
    return compositeDiscovery(members.map(({ list }) => list));
  }

  /** Walks the keys first, since services that wait for each other to be made would wait for ever. */
  #membersOf(name: string, within: string[]): string[] {
    const { parameters } = this.#context(name, "service-discovery");
    if (parameters.text("type") !== "composite") return [];
    const path = [...within, name];
    if (within.includes(name)) parameters.refuse("services", `goes round in a circle: ${path.join(", ")}`);
    const members = parameters.list("services") ?? parameters.missing("services");
    for (const member of members) this.#membersOf(member, path);
    return members;
  }

  #unknown(name: string): DiscoveryError {
    const known = servicesWith(this.#source, "service-discovery");
    const others = known.length > 0 ? ` The services are: ${known.join(", ")}.` : "";
    const hint = `Set stork.${name.slice(0, 80)}.service-discovery.type.`;
    return new DiscoveryError(name, `There is no service ${quote(name)}. ${hint}${others}`);
  }

  #context(service: string, section: Section): ProviderContext {
    const parameters = parametersOf(this.#source, service, section);
    return { service, parameters, env: this.#env, log: this.#log };
  }
}

async function provide<Made>(
  types: Record<string, Provider<Made>>,
  context: ProviderContext,
  fallback = "",
): Promise<Made> {
  const { parameters } = context;
  const provider = types[parameters.oneOf("type", Object.keys(types), fallback)];
  return (provider ?? parameters.missing("type"))(context);
}

const ofApp = new WeakMap<App, Stork>();

/** Users' own types are in it once every setup hook has run. */
export function storkOf(app: App): Stork {
  const stork = ofApp.get(app) ?? new Stork(configOf(app), app.settings.env, app.log);
  ofApp.set(app, stork);
  return stork;
}
