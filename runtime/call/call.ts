import type { App } from "../app.ts";
import type { Input } from "../data/decode.ts";
import { type CloudEvent, type EventInit, isEvent } from "../event/cloud-event.ts";
import { completeEvent, eventFor } from "../event/outgoing.ts";
import type { FunctionDefinition } from "../functions/discover.ts";
import { CallContext, type Caller, type Context } from "./context.ts";
import { type Failure, failureOf } from "./failure.ts";
import { rereadInput } from "./input.ts";
import { checkOutput, isStream } from "./output.ts";
import { validate } from "./schema.ts";

/** One run of one function: check the input, call it, check the output. */
export class Call {
  readonly context: Context;
  readonly fn: FunctionDefinition;
  readonly #app: App;
  #emits: Set<Promise<unknown>> | undefined;

  constructor(app: App, fn: FunctionDefinition, caller: Caller, event: CloudEvent | undefined) {
    this.#app = app;
    this.fn = fn;
    const log = app.log.with({ function: fn.name, eventId: event?.id });
    this.context = new CallContext(caller, event, log, (init: EventInit): Promise<void> => this.#emit(init));
  }

  /** A reply has the version of the event that it answers. */
  get specversion(): string {
    return this.context.event?.specversion ?? "1.0";
  }

  async run(input: Input): Promise<unknown> {
    const fn = this.fn;
    let value = input.value;
    if (fn.input) {
      // Each needless await costs about a hundredth of a small call.
      const checking = validate(fn.input, value);
      const checked = isPending(checking) ? await checking : checking;
      value = checked.issues
        ? await rereadInput(fn.input, input, checked, this.#app.settings.limits)
        : checked.value;
    }
    try {
      const running = fn.handler(value, this.context);
      const returned = isPending(running) ? await running : running;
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
    const { specversion } = this;
    return isEvent(output)
      ? completeEvent(output, this.fn, specversion)
      : eventFor(output, this.fn, specversion);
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
    const sending = this.#app.sink(completeEvent(init, this.fn, "1.0"), this.context.request?.headers ?? {});
    const settled = sending.catch((): void => {});
    this.#emits ??= new Set();
    this.#emits.add(settled);
    await settled;
    this.#emits.delete(settled);
    return sending;
  }
}

function isPending<T>(value: T | PromiseLike<T>): value is PromiseLike<T> {
  return typeof (value as PromiseLike<T> | undefined)?.then === "function";
}
