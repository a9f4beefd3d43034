import { App } from "../../runtime/app.ts";
import { configuredEnv, install } from "../../runtime/config/source.ts";
import { encodeData } from "../../runtime/data/encode.ts";
import { type EncodedMessage, encodeBinary } from "../../runtime/event/binary.ts";
import type { CloudEvent, EventInit } from "../../runtime/event/cloud-event.ts";
import { BATCH_TYPE, encodeStructured, STRUCTURED_TYPE } from "../../runtime/event/structured.ts";
import type { HeaderMap } from "../../runtime/http/message.ts";
import type { LogRecord } from "../../runtime/log.ts";
import { textLine } from "../../runtime/log-format.ts";
import type { Replacement } from "../../runtime/services/types.ts";
import { readSettings } from "../../runtime/settings.ts";
import { fetchSink } from "../fetch/sink.ts";
import { httpSink } from "../node/sink.ts";
import { LAUNCHERS, type PlatformName, platforms, type Running } from "./platforms.ts";
import { readReply, type TestReply } from "./reply.ts";
import { asDelivered, testEvent } from "./test-event.ts";

export interface TestAppOptions {
  /** The adapter that the calls go through. Default: `standalone`. */
  platform?: PlatformName;
  /** Settings such as `FUNQY_EXPORT`, which win over the project's config files. The process's own environment is not read. */
  env?: Record<string, string>;
  /** Stand-ins, each made by `replace`. */
  services?: readonly Replacement[];
}

export interface TestApp {
  /** A plain call to `/<name>`, with the input as JSON or bytes. */
  call(name: string, input?: unknown, options?: { headers?: Record<string, string> }): Promise<TestReply>;
  /** Sends an event, or a list as a batch. It is routed as usual, unless `to` names a function. */
  send(
    event: EventInit | EventInit[],
    options?: { to?: string; mode?: "binary" | "structured"; headers?: Record<string, string> },
  ): Promise<TestReply>;
  /** Any request, exactly as given. */
  fetch(path: string, init?: RequestInit): Promise<Response>;
  /** On `lambda`: any event as AWS delivers it. Gives the handler's result, or rejects as it does. */
  invoke(event: unknown): Promise<unknown>;
  /** The events that the functions have emitted. */
  readonly emitted: CloudEvent[];
  /** The lines that they and the runtime have logged. */
  readonly logs: LogRecord[];
  /** Shuts down as on SIGTERM, stop hooks included. */
  close(): Promise<void>;
}

/** Runs an entry module's functions in this process. It starts at the first call. */
export function testApp(
  module: object,
  { platform = "standalone", env: given = {}, services = [] }: TestAppOptions = {},
): TestApp {
  if (!platforms.includes(platform)) {
    throw new TypeError(`There is no platform "${platform}". There are: ${platforms.join(", ")}.`);
  }
  install();
  const env = configuredEnv({}, given, true);
  const emitted: CloudEvent[] = [];
  const logs: LogRecord[] = [];
  const realSink = env.K_SINK ? (platform === "fetch" ? fetchSink : httpSink)(env) : undefined;
  const app = new App(module, {
    sharesProcess: true,
    settings: readSettings(env),
    async sink(event: CloudEvent, cause: HeaderMap): Promise<void> {
      await realSink?.(event, cause);
      emitted.push(asDelivered(event));
    },
    writeLog(record: LogRecord): void {
      logs.push(record);
      // A 500 says nothing of its cause, and whoever runs the test needs it.
      if (record.level === "error") console.error(textLine(record));
    },
  });
  app.replacements = services;
  let running: Promise<Running> | undefined;

  async function request(path: string, init: RequestInit = {}): Promise<Response> {
    running ??= LAUNCHERS[platform](app, env);
    return (await running).fetch(path, init);
  }

  async function post(
    name: string,
    { headers, body }: EncodedMessage,
    extra?: Record<string, string>,
  ): Promise<TestReply> {
    const merged = new Headers(headers);
    for (const [header, value] of Object.entries(extra ?? {})) merged.set(header, value);
    return readReply(
      await request(`/${encodeURIComponent(name)}`, { method: "POST", headers: merged, body }),
    );
  }

  return {
    call: async (name, input, options): Promise<TestReply> =>
      post(name, plainMessage(input), options?.headers),
    send: async (event, options): Promise<TestReply> =>
      post(options?.to ?? "", eventMessage(event, options?.mode), options?.headers),
    fetch: request,
    async invoke(event: unknown): Promise<unknown> {
      running ??= LAUNCHERS[platform](app, env);
      const { invoke } = await running;
      if (!invoke)
        throw new TypeError(`invoke is for the platform "lambda", not "${platform}". Use send or fetch.`);
      return invoke(event);
    },
    emitted,
    logs,
    async close(): Promise<void> {
      // A failed start has already failed the call that caused it.
      const started = await running?.catch((): undefined => undefined);
      running = undefined;
      if ((await started?.stop()) === false) throw new Error("Shutdown was not clean. The log says why.");
    },
  };
}

export function plainMessage(input: unknown): EncodedMessage {
  const { contentType, body } = encodeData(input, undefined);
  return { headers: contentType ? { "content-type": contentType } : {}, body };
}

function eventMessage(event: EventInit | EventInit[], mode: string | undefined): EncodedMessage {
  if (Array.isArray(event)) {
    return {
      headers: { "content-type": BATCH_TYPE },
      body: `[${event.map(testEvent).map(encodeStructured)}]`,
    };
  }
  if (mode !== "structured") return encodeBinary(testEvent(event));
  return { headers: { "content-type": STRUCTURED_TYPE }, body: encodeStructured(testEvent(event)) };
}
