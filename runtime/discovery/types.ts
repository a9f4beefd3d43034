import type { Log } from "../log.ts";

/** One place where a service answers. Its host and port are its identity from one list to the next. */
export interface Instance {
  /** A name or an address. IPv6 has no brackets. */
  readonly host: string;
  readonly port: number;
  /** Whether it speaks TLS. The service's `secure` parameter overrides it. */
  readonly secure?: boolean | undefined;
  /** Goes before the path of every request, as `/api` does. */
  readonly path?: string | undefined;
  readonly metadata?: Readonly<Record<string, string>> | undefined;
}

/** Finds one service's instances. Its caller caches them, and runs one lookup at a time. */
export interface Discovery {
  /** Rejects if it cannot tell, so that the last list serves on. `signal` fires when time is up. */
  lookup(signal: AbortSignal): Promise<readonly Instance[]>;
  /**
   * Follows changes until the function that it returns is called. It is started once, before the
   * first lookup. `onChange` takes the new list, or nothing to have it looked up again.
   * It reconnects by itself, and must not keep the process alive.
   */
  watch?(onChange: (instances?: readonly Instance[]) => void): () => void;
}

/** How a call to an instance went. */
export interface Outcome {
  readonly failed: boolean;
  readonly milliseconds: number;
}

/** Chooses among one service's instances. An instance is the same object for as long as it is unchanged. */
export interface Balancer {
  /** `instances` is never empty. */
  pick(instances: readonly Instance[]): Instance;
  /** Called once for each pick, when its call has ended. */
  report?(instance: Instance, outcome: Outcome): void;
}

/** Tells a registry where this process answers. */
export interface Registrar {
  register(instance: Instance, signal: AbortSignal): Promise<void>;
  deregister(instance: Instance, signal: AbortSignal): Promise<void>;
}

/**
 * The keys beside a `type`, by their last part, such as `consul-port`. A bad value throws an error
 * that names its key. With no fallback, a key that is not set gives undefined.
 */
export interface Parameters {
  text: Reader<string>;
  /** Split at commas. */
  list: Reader<string[]>;
  boolean: Reader<boolean>;
  number: Reader<number>;
  port: Reader<number>;
  /** In milliseconds, from `500ms`, `5s`, `5M`, `1h`, `PT5S`, or a bare number of seconds. */
  duration: Reader<number>;
  oneOf<Word extends string>(name: string, words: readonly Word[], fallback: Word): Word;
  /** Throws "<key> is not set", as in `text("host") ?? missing("host")`. */
  missing(name: string): never;
  /** Throws. `reason` goes on from the key, as "must be a URL" does. */
  refuse(name: string, reason: string): never;
}

export interface Reader<Value> {
  (name: string): Value | undefined;
  (name: string, fallback: Value): Value;
}

export interface ProviderContext {
  /** The name in `stork.<service>.`. */
  readonly service: string;
  readonly parameters: Parameters;
  /** The app's variables. */
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly log: Log;
}

/** Makes a discovery, balancer or registrar for one service. It reads its parameters, and connects to nothing. */
export type Provider<Made> = (context: ProviderContext) => Made | Promise<Made>;
