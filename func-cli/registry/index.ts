import { Connection, type RegistryOptions } from "./connection.ts";
import { type GivenLogin, Keychain } from "./keychain.ts";
import type { ImageReference } from "./reference.ts";
import { Repository } from "./repository.ts";
import { Session } from "./session.ts";

/** Hands out repository clients. Those of one registry share its connections. */
export class Registries {
  readonly #options: RegistryOptions;
  readonly #connections = new Map<string, Connection>();
  readonly #sessions = new Map<string, Session>();
  readonly #keychain: Keychain;
  #closed = false;

  constructor(options: RegistryOptions & { given?: GivenLogin | undefined }) {
    this.#keychain = new Keychain(options, options.given);
    this.#options = options;
  }

  repository(reference: ImageReference): Repository {
    const { registry } = reference;
    const connection = this.#connections.get(registry) ?? new Connection(registry, this.#options);
    this.#connections.set(registry, connection);
    if (this.#closed) connection.close();
    const name = `${registry}/${reference.repository}`;
    const session = this.#sessions.get(name) ?? new Session(connection, reference, this.#keychain);
    this.#sessions.set(name, session);
    return new Repository(session, reference);
  }

  /** Ends every connection, so that a request still in flight fails and the process can exit. */
  close(): void {
    this.#closed = true;
    this.#keychain.close();
    for (const connection of this.#connections.values()) connection.close();
  }
}
