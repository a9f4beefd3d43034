import type { App } from "../app.ts";
import type { Input } from "../data/decode.ts";
import { type CloudEvent, type EventInit, isEvent } from "../event/cloud-event.ts";
import { completeEvent, eventFor } from "../event/outgoing.ts";
import type { FunctionDefinition } from "../functions/discover.ts";
import type { Log } from "../log.ts";
import type { Caller, Context } from "./context.ts";
import { type Failure, failureOf } from "./failure.ts";
import { rereadInput } from "./input.ts";
import { checkOutput, isStream } from "./output.ts";
import { validate } from "./schema.ts";

/** One run of one function: check the input, call it, check the output. */
export class Call {
  readonly context: Context;
  readonly #app: App;
  readonly #fn: FunctionDefinition;
  #emits: Set<Promise<unknown>> | undefined;

  constructor(app: App, fn: FunctionDefinition, caller: Caller, event: CloudEvent | undefined) {
    this.#app = app;
    this.#fn = fn;
    const log: Log = app.log.with({ function: fn.name, eventId: event?.id });
    this.context = {
      event,
      request: caller.request,
      log,
      emit: (init: EventInit): Promise<void> => this.#emit(init),
      platform: caller.platform,
      get signal(): AbortSignal {
        return caller.signal();
      },
    };
  }

  async run(input: Input): Promise<unknown> {
    const fn = this.#fn;
    let value = input.value;
    if (fn.input) {
      const checked = await validate(fn.input, value);
      value = checked.issues
        ? await rereadInput(fn.input, input, checked, this.#app.settings.limits)
        : checked.value;
    }
    try {
      const returned = await fn.handler(value, this.context);
      const output = fn.output ? await checkOutput(fn.output, returned) : returned;
      return this.context.event && isStream(output) ? await this.#emitAll(output) : output;
    } finally {
      // The platform may stop the process once it has the answer, so no emit may outlast it.
      if (this.#emits) await Promise.all(this.#emits);
    }
  }

  failure(error: unknown): Promise<Failure> {
    return failureOf(this.#app, error, this.context);
  }

  /** The event that carries an output of this call. */
  replyEvent(output: unknown): CloudEvent {
    const specversion = this.context.event?.specversion ?? "1.0";
    return isEvent(output)
      ? completeEvent(output, this.#fn, specversion)
      : eventFor(output, this.#fn, specversion);
  }

  async #emitAll(items: AsyncIterable<unknown>): Promise<undefined> {
    for await (const item of items) {
      this.context.signal.throwIfAborted();
      if (item !== undefined && item !== null) await this.#emit(isEvent(item) ? item : { data: item });
    }
  }

  async #emit(init: EventInit): Promise<void> {
    if (typeof init !== "object" || init === null)
      throw new TypeError("emit takes an event: { type, data }.");
    const sending = this.#app.sink(completeEvent(init, this.#fn, "1.0"), this.context.request?.headers ?? {});
    const settled = sending.catch((): void => {});
    this.#emits ??= new Set();
    this.#emits.add(settled);
    await settled;
    this.#emits.delete(settled);
    return sending;
  }
}
