import type { App } from "../app.ts";
import type { Input } from "../data/decode.ts";
import { type CloudEvent, type EventInit, isEvent } from "../event/cloud-event.ts";
import { completeEvent, eventFor } from "../event/outgoing.ts";
import type { FunctionDefinition } from "../functions/discover.ts";
import { CallContext, type Caller, type Context, type HttpRequest } from "./context.ts";
import { type Failure, failureOf } from "./failure.ts";
import { rereadInput } from "./input.ts";
import { checkOutput, isStream } from "./output.ts";
import { validate } from "./schema.ts";

/** One run of one function: check the input, call it, check the output. */
export class Call {
  readonly context: Context;
  readonly fn: FunctionDefinition;
  readonly app: App;
  /** Set by `around` hooks. Replies and emits get those that they do not set themselves. */
  attributes: Record<string, string> | undefined;
  /** Set by tracing: where replies and emits take their trace headers from, in place of the request's. */
  onwardHeaders: HttpRequest["headers"] | undefined;
  #logFields: object;
  #emits: Set<Promise<unknown>> | undefined;

  constructor(app: App, fn: FunctionDefinition, caller: Caller, event: CloudEvent | undefined) {
    this.app = app;
    this.fn = fn;
    this.#logFields = { function: fn.name, eventId: event?.id };
    const log = app.log.with(this.#logFields, { event, request: caller.request });
    this.context = new CallContext(
      caller,
      event,
      log,
      (init: EventInit): Promise<void> => this.#emit(init),
      app.use,
    );
  }

  /** A reply has the version of the event that it answers. */
  get specversion(): string {
    return this.context.event?.specversion ?? "1.0";
  }

  /** For `around` hooks: the function, and the error hook, find these on the context. */
  extend(fields: object): void {
    Object.assign(this.context, fields);
  }

  /** For `around` hooks: every later line of this call carries these. */
  addLogFields(fields: object): void {
    this.#logFields = { ...this.#logFields, ...fields };
    this.extend({ log: this.app.log.with(this.#logFields, this.context) });
  }

  run(input: Input, depth: number = 0): Promise<unknown> {
    const hooks = this.app.hooks.around;
    // Reading past a list's end is slow, and this list is nearly always empty.
    const around = depth < hooks.length && hooks[depth];
    return around ? around(this, () => this.run(input, depth + 1)) : this.#run(input);
  }

  async #run(input: Input): Promise<unknown> {
    const fn = this.fn;
    let value = input.value;
    if (fn.input) {
      // Each needless await costs about a hundredth of a small call.
      const checking = validate(fn.input, value);
      const checked = isPending(checking) ? await checking : checking;
      value = checked.issues
        ? await rereadInput(fn.input, input, checked, this.app.settings.limits)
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
    return failureOf(this.app, error, this.context);
  }

  /** The event that carries an output of this call. */
  replyEvent(output: unknown): CloudEvent {
    const { specversion } = this;
    if (isEvent(output)) return this.#complete(output, specversion);
    return Object.assign(eventFor(output, this.fn, specversion), this.attributes);
  }

  #complete(init: EventInit, specversion: string): CloudEvent {
    const event = completeEvent(init, this.fn, specversion);
    for (const name in this.attributes)
      Object.assign(event, { [name]: event[name] ?? this.attributes[name] });
    return event;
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
    const sending = this.app.sink(
      this.#complete(init, "1.0"),
      this.onwardHeaders ?? this.context.request?.headers ?? {},
    );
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
