import { Buffer } from "node:buffer";
import { parse as parseQuery } from "node:querystring";
import { CloudEvent as SdkEvent } from "cloudevents";
import type { Context } from "../../runtime/call/context.ts";
import { messageOf, Refusal } from "../../runtime/errors.ts";
import type { CloudEvent } from "../../runtime/event/cloud-event.ts";
import type { LogLevel } from "../../runtime/log.ts";
import { type PinoLog, pinoLog } from "./log.ts";

type Source = Pick<Context, "request" | "platform" | "log" | "event">;

/** The first argument of `handle`. */
export class UpstreamContext {
  body: unknown;
  query: Record<string, unknown>;
  headers: Record<string, string | undefined>;
  method: string;
  httpVersion: string;
  httpVersionMajor: number;
  httpVersionMinor: number;
  contentType: string | undefined;
  rawBody: string | undefined;
  log: PinoLog;
  cloudevent: SdkEvent<unknown> | undefined;

  constructor({ request, platform, log, event }: Source, logLevel: LogLevel, body: unknown) {
    this.body = body;
    this.query = queryOf(request?.url ?? "");
    this.headers = { ...request?.headers };
    this.method = request?.method ?? "POST";
    this.httpVersion = (platform.raw.request as { httpVersion?: string } | undefined)?.httpVersion ?? "1.1";
    [this.httpVersionMajor = 1, this.httpVersionMinor = 0] = this.httpVersion.split(".").map(Number);
    this.contentType = this.headers["content-type"];
    this.log = pinoLog(log, logLevel);
    this.cloudevent = event && sdkEvent(event);
    // Upstream copies all of them, which lets a caller replace `headers` or forge `cloudevent`.
    for (const [name, value] of Object.entries(this.query)) {
      if (!(name in this)) Object.assign(this, { [name]: value });
    }
  }

  cloudEventResponse(data: unknown): EventBuilder {
    return new EventBuilder(data);
  }
}

class EventBuilder {
  readonly #event: Partial<CloudEvent>;

  constructor(data: unknown) {
    this.#event = { data };
  }

  id(id: string): this {
    return this.#with({ id });
  }

  type(type: string): this {
    return this.#with({ type });
  }

  source(source: string): this {
    return this.#with({ source });
  }

  version(specversion: string): this {
    return this.#with({ specversion });
  }

  response(): SdkEvent<unknown> {
    return new SdkEvent(this.#event);
  }

  #with(attributes: Partial<CloudEvent>): this {
    Object.assign(this.#event, attributes);
    return this;
  }
}

export function queryOf(url: string): Record<string, unknown> {
  const start = url.indexOf("?");
  return start < 0 ? {} : { ...parseQuery(url.slice(start + 1), "&", "=", { maxKeys: 0 }) };
}

export function asBuffer(value: unknown): unknown {
  return value instanceof Uint8Array ? Buffer.from(value.buffer, value.byteOffset, value.length) : value;
}

/** Functions use the SDK's methods and `instanceof`. Our codec has checked the event already. */
function sdkEvent(event: CloudEvent): SdkEvent<unknown> {
  try {
    return new SdkEvent({ ...event, data: asBuffer(event.data) }, false);
  } catch (error) {
    throw new Refusal(400, `The cloudevents SDK refuses this event: ${messageOf(error)}`);
  }
}
