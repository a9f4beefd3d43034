import type { TestReply } from "../../adapters/testing/reply.ts";
import type { CloudEvent, EventInit } from "../../runtime/event/cloud-event.ts";
import type { LogRecord } from "../../runtime/log.ts";
import type { Replacement } from "../../runtime/services/types.ts";
import type { RunningFlow } from "./running-flow.ts";

export interface FlowProject {
  /** The folder that holds func.yaml. */
  dir: string | URL;
  /** The entry module. */
  module: object;
  /** The runtime's settings, over those in `run.envs`. The process's own environment is not read. */
  env?: Record<string, string>;
  /** Stand-ins, each made by `replace`. */
  services?: readonly Replacement[];
}

/** All that one step led to, in the order that it began. */
export interface FlowResult {
  /** What was published, replied, emitted or scheduled. Dead letters are not among them. */
  events: CloudEvent[];
  deliveries: {
    /** A function's name, or the project's where the event is routed by its type, or a URL. */
    to: string;
    event: CloudEvent;
    /** The status of each try: 0 if there was no answer. Only the last 25 are kept. */
    attempts: number[];
    outcome: "delivered" | "dead-lettered" | "dropped";
  }[];
  deadLetters: CloudEvent[];
  logs: LogRecord[];
}

/** Each step settles once no event is on its way. */
export interface TestFlow {
  /** Posts an event to a Broker or a Channel. Name one only if the projects have several. */
  publish(event: EventInit, to?: { broker: string } | { channel: string }): Promise<FlowResult>;
  /** A plain call. Write `project/name` if two projects have a function of that name. */
  call(name: string, input?: unknown): Promise<FlowResult & { reply: TestReply }>;
  /** Fires a schedule, which never fires by itself in a test. */
  fire(schedule: string): Promise<FlowResult>;
  /** Shuts down, stop hooks included. */
  close(): Promise<void>;
}

/** Runs projects in this process, on the Brokers and Channels of `func run`, with no backoff waits. */
export function testFlow(...projects: FlowProject[]): TestFlow {
  if (projects.length === 0 || !projects.every((project) => project?.dir && project.module)) {
    throw new TypeError("testFlow takes one or more projects: testFlow({ dir, module }, …).");
  }
  let running: Promise<RunningFlow> | undefined;
  let last: Promise<unknown> = Promise.resolve();

  /** Steps take turns, so that no result holds another's events. */
  function step<T>(work: (flow: RunningFlow) => Promise<T>): Promise<T> {
    // Loaded here, so that tests of single functions pay nothing for it.
    running ??= import("./running-flow.ts").then(({ RunningFlow }) => RunningFlow.start(projects));
    const started = running;
    const result = last.then(() => started).then(work);
    last = Promise.allSettled([started, result]);
    return result;
  }

  return {
    publish: (event, to): Promise<FlowResult> => step((flow) => flow.publish(event, to)),
    call: (name, input): ReturnType<TestFlow["call"]> => step((flow) => flow.call(name, input)),
    fire: (schedule): Promise<FlowResult> => step((flow) => flow.fire(schedule)),
    async close(): Promise<void> {
      // A failed start has already failed the step that caused it.
      const started = await running?.catch((): undefined => undefined);
      running = undefined;
      await started?.close();
    },
  };
}
