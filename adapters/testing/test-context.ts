import type { Context } from "../../runtime/call/context.ts";
import type { CloudEvent, EventInit } from "../../runtime/event/cloud-event.ts";
import { Logger, type LogRecord } from "../../runtime/log.ts";
import { asDelivered, testEvent } from "./test-event.ts";

export interface TestContext extends Context {
  readonly emitted: CloudEvent[];
  readonly logs: LogRecord[];
}

/** A context for calling a function directly, with no adapter and no schema check. */
export function testContext(
  given: Partial<Omit<Context, "event">> & { event?: EventInit } = {},
): TestContext {
  const emitted: CloudEvent[] = [];
  const logs: LogRecord[] = [];
  return {
    log: new Logger((record) => logs.push(record), "debug"),
    signal: new AbortController().signal,
    async emit(event: EventInit): Promise<void> {
      emitted.push(asDelivered(testEvent(event)));
    },
    platform: { name: "test", raw: {} },
    ...given,
    event: given.event && testEvent(given.event),
    emitted,
    logs,
  };
}
