import { Connection, type RegistryOptions } from "./connection.ts";
import type { ImageReference } from "./reference.ts";
import { Repository } from "./repository.ts";

/** Hands out repository clients. Those of one registry share its login and its connections. */
export class Registries {
  readonly #options: RegistryOptions;
  readonly #connections = new Map<string, Connection>();
  #closed = false;

  constructor(options: RegistryOptions) {
    this.#options = options;
  }

  repository(reference: ImageReference): Repository {
    const { registry } = reference;
    const connection = this.#connections.get(registry) ?? new Connection(registry, this.#options);
    this.#connections.set(registry, connection);
    if (this.#closed) connection.close();
    return new Repository(connection, reference);
  }

  /** Ends every connection, so that a request still in flight fails and the process can exit. */
  close(): void {
    this.#closed = true;
    for (const connection of this.#connections.values()) connection.close();
  }
}
