import { StartError } from "../../errors.ts";
import { type Binding, type Entries, listed } from "../binding.ts";
import { binding, onlyBinding } from "../find.ts";
import { type Address, isPort, parseAddress, parseServers, type Server } from "./address.ts";

/** A binding or its name. With neither, the only binding of the client's type is meant. */
export type Source = Binding | string | undefined;

export type Endpoint = Server & { port: number };

/**
 * One version of a binding, read as a connection. Operators differ in case and punctuation, so
 * `bootstrap-servers` also finds `bootstrapServers`. What no entry gives comes from the URL.
 * Errors name entries and never quote them.
 */
export class Connection {
  readonly binding: Binding;
  readonly address: Address | undefined;
  readonly #entries: Entries;

  static to(source: Source, types: string[]): Connection {
    return new Connection(typeof source === "string" ? binding(source) : (source ?? onlyBinding(types)));
  }

  constructor(source: Binding) {
    this.binding = source;
    this.#entries = source.entries;
    const url = this.#entry(["uri", "url", "connection-string", "jdbc-url", "jdbc-uri"])?.trim();
    this.address = url ? parseAddress(url) : undefined;
    if (url && !this.address) {
      throw this.problem("has a URL that cannot be read. Percent-encode the user and the password in it");
    }
  }

  /** The binding as it is by now. */
  again(): Connection {
    return new Connection(this.binding);
  }

  text(...names: string[]): string | undefined {
    return this.#exact(names)?.trim() || undefined;
  }

  flag(...names: string[]): boolean | undefined {
    const value = this.text(...names);
    if (value === undefined) return undefined;
    if (/^(true|yes|on|1|required?|enabled)$/i.test(value)) return true;
    if (/^(false|no|off|0|disabled?)$/i.test(value)) return false;
    throw this.problem(`must have true or false as its ${names[0]}`);
  }

  /** One of `allowed`, in the spelling that it has there. */
  choice<T extends string>(name: string, allowed: T[]): T | undefined {
    const value = this.text(name);
    const found = value && allowed.find((each) => plain(each) === plain(value));
    if (value && !found) throw this.problem(`must have one of ${allowed.join(", ")} as its ${name}`);
    return found || undefined;
  }

  username(...others: string[]): string | undefined {
    return (
      this.#entry(["username", "user", ...others])?.trim() ?? this.address?.username ?? this.text("user")
    );
  }

  password(...others: string[]): string | undefined {
    return this.#entry(["password", ...others]) ?? this.address?.password ?? this.#exact(["password"]);
  }

  database(): string | undefined {
    return this.text("database", "dbname", "database-name", "db") ?? this.address?.path;
  }

  port(): number | undefined {
    const port = this.text("port");
    if (port && !isPort(port)) throw this.problem("must have a number from 1 to 65535 as its port");
    return port ? Number(port) : undefined;
  }

  /** From `lists`, which are entries that hold several; or else from `host` or the URL. */
  servers(defaultPort: number, ...lists: string[]): [Endpoint, ...Endpoint[]] {
    const names = [...lists, "host", "hostname"];
    const text = this.text(...names);
    const inUrl = this.address?.servers ?? [];
    const servers = text ? parseServers(text) : inUrl;
    if (!servers) throw this.problem(`must have host or host:port, with commas between, as its ${names[0]}`);
    const usual = this.port() ?? (text ? inUrl[0]?.port : undefined) ?? defaultPort;
    const [first, ...others] = servers.map((server) => ({ host: server.host, port: server.port ?? usual }));
    if (first) return [first, ...others];
    const present = listed(Object.keys(this.#entries));
    throw this.problem(`names no server: it needs the entry ${names[0]} or uri. It has: ${present}`);
  }

  problem(what: string): StartError {
    return new StartError(`The binding ${this.binding.name} ${what}.`);
  }

  #exact(names: string[]): string | undefined {
    const inQuery = [...(this.address?.query ?? [])];
    return this.#entry(names) ?? inQuery.find(([key]) => names.map(plain).includes(plain(key)))?.[1];
  }

  #entry(names: string[]): string | undefined {
    // Binary entries are not enumerable, and must be found so that they are refused.
    const keys = Object.getOwnPropertyNames(this.#entries);
    for (const name of names) {
      const key = keys.includes(name) ? name : keys.find((each) => plain(each) === plain(name));
      const value = key && this.#entries[key];
      if (value && typeof value === "string") return value;
    }
    return undefined;
  }
}

/** Clients tell an absent key from one that is undefined. */
export function defined<T extends object>(settings: T): T {
  return Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined)) as T;
}

function plain(name: string): string {
  return name.toLowerCase().replace(/[-_.]/g, "");
}
