import type { CloudEvent, EventInit } from "../event/cloud-event.ts";
import type { Log } from "../log.ts";
import type { Use } from "../services/types.ts";

export interface HttpRequest {
  readonly method: string;
  /** Absolute, with the query. */
  readonly url: string;
  /** Names are in lower case. A repeated header's values are joined with commas. */
  readonly headers: Readonly<Record<string, string | undefined>>;
  /** Exactly the bytes that were sent, still compressed if they were. */
  readonly body: Uint8Array;
}

export interface Platform {
  /** Such as `standalone` or `knative`. */
  readonly name: string;
  /** The platform's own objects for this call. On Node: `request` and `response`. */
  readonly raw: Readonly<Record<string, unknown>>;
}

/** The second argument of every function. */
export interface Context {
  /** Absent on a plain call. */
  readonly event?: CloudEvent | undefined;
  /** Absent when the call did not come over HTTP. */
  readonly request?: HttpRequest | undefined;
  /** Its lines carry the function's name and the event's id. */
  readonly log: Log;
  /** Fires when nobody waits for the answer any more. */
  readonly signal: AbortSignal;
  /** Sends an event to the sink, and settles once the sink has taken or refused it. */
  readonly emit: (event: EventInit) => Promise<void>;
  /** Gives a service that the entry module exports. */
  readonly use: Use;
  readonly platform: Platform;
}

/** What an adapter knows about one call. */
export interface Caller {
  readonly platform: Platform;
  readonly request?: HttpRequest;
  /** A method, so that only the calls that use a signal pay for one. */
  signal(): AbortSignal;
}

export class CallContext implements Context {
  // An own property survives `{ ...context }`. One getter serves all calls: an object literal's
  // would give each context a shape of its own, which is slow to make and to collect.
  static readonly #signal: PropertyDescriptor = {
    enumerable: true,
    get(this: CallContext): AbortSignal {
      return this.#caller.signal();
    },
  };

  readonly event: CloudEvent | undefined;
  readonly request: HttpRequest | undefined;
  readonly log: Log;
  readonly emit: Context["emit"];
  readonly use: Use;
  readonly platform: Platform;
  declare readonly signal: AbortSignal;
  readonly #caller: Caller;

  constructor(caller: Caller, event: CloudEvent | undefined, log: Log, emit: Context["emit"], use: Use) {
    this.event = event;
    this.request = caller.request;
    this.log = log;
    this.emit = emit;
    this.use = use;
    this.platform = caller.platform;
    this.#caller = caller;
    Object.defineProperty(this, "signal", CallContext.#signal);
  }
}
