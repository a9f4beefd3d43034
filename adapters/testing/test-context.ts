import type { Context } from "../../runtime/call/context.ts";
import type { CloudEvent, EventInit } from "../../runtime/event/cloud-event.ts";
import { Logger, type LogRecord } from "../../runtime/log.ts";
import type { Replacement } from "../../runtime/services/types.ts";
import { useOnly } from "./replace.ts";
import { asDelivered, testEvent } from "./test-event.ts";

export interface TestContext extends Context {
  readonly emitted: CloudEvent[];
  readonly logs: LogRecord[];
}

/** A context for calling a function directly, with no adapter and no schema check. */
export function testContext({
  services = [],
  ...given
}: Partial<Omit<Context, "event">> & {
  event?: EventInit;
  services?: readonly Replacement[];
} = {}): TestContext {
  const emitted: CloudEvent[] = [];
  const logs: LogRecord[] = [];
  return {
    log: new Logger((record) => logs.push(record), "debug"),
    signal: new AbortController().signal,
    async emit(event: EventInit): Promise<void> {
      emitted.push(asDelivered(testEvent(event)));
    },
    use: useOnly(services),
    platform: { name: "test", raw: {} },
    ...given,
    event: given.event && testEvent(given.event),
    emitted,
    logs,
  };
}
