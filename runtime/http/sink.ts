import type { Sink } from "../app.ts";
import { StartError } from "../errors.ts";
import { isAttributeName, isEventString } from "../event/attributes.ts";
import { type EncodedMessage, encodeBinary } from "../event/binary.ts";
import type { CloudEvent } from "../event/cloud-event.ts";
import { isMap } from "../is-map.ts";
import { DURATION, type Env, integer, setting } from "../settings.ts";
import { pause } from "../time.ts";
import { isUrl } from "../url.ts";
import type { HeaderMap } from "./message.ts";
import { isRetried } from "./status.ts";

export interface Refused {
  reason: string;
  canRetry: boolean;
  retryAfterMs?: number;
}

/** One try, by a platform's HTTP client. Undefined when the sink took the event. */
type Post = (url: URL, message: EncodedMessage, timeoutMs: number) => Promise<Refused | undefined>;

const FIRST_WAIT_MS = 100;
const LONGEST_WAIT_MS = 10_000;

/** Posts events to K_SINK, as a SinkBinding asks of its subject. Bad settings stop start-up. */
export function retryingSink(env: Env, post: Post): Sink {
  if (!env.K_SINK?.trim()) {
    return (): Promise<never> =>
      Promise.reject(
        new Error("emit has nowhere to send to. Set deploy.sink in func.yaml, or K_SINK to a URL."),
      );
  }
  const url = sinkUrl(env.K_SINK.trim());
  const overrides = parseOverrides(env.K_CE_OVERRIDES);
  const retries = setting(env, "FUNQY_EMIT_RETRIES", integer(0, 100)) ?? 3;
  const timeoutMs = setting(env, "FUNQY_EMIT_TIMEOUT", DURATION) ?? 10_000;

  return async (event: CloudEvent, cause: HeaderMap): Promise<void> => {
    const { headers, body } = encodeBinary({ ...event, ...overrides });
    const message = { headers: { ...traceHeaders(cause), ...headers }, body };
    for (let attempt = 0; ; attempt++) {
      const refused = await post(url, message, timeoutMs);
      if (!refused) return;
      const { reason, canRetry, retryAfterMs = 0 } = refused;
      // Coming back sooner than the sink asked would only be refused again.
      if (!canRetry || attempt === retries || retryAfterMs > LONGEST_WAIT_MS) {
        const tries = attempt > 0 ? ` in ${attempt + 1} tries` : "";
        throw new Error(
          `The sink ${url.origin}${url.pathname} did not take event ${event.id}${tries}: ${reason}.`,
        );
      }
      const backoff = Math.min(FIRST_WAIT_MS * 2 ** attempt * (1 + Math.random()), LONGEST_WAIT_MS);
      await pause(Math.max(backoff, retryAfterMs));
    }
  };
}

const TRACE_HEADER = /^(traceparent|tracestate|baggage|b3|x-b3-[a-z]+|x-request-id)$/;

/** The headers that keep an emitted event in the trace of the call that caused it. */
function traceHeaders(headers: HeaderMap): Record<string, string> {
  const passed = Object.entries(headers).filter(([name]) => TRACE_HEADER.test(name));
  return Object.fromEntries(passed) as Record<string, string>;
}

function sinkUrl(text: string): URL {
  // The value is not shown, since a URL can hold a password.
  if (!/^https?:\/\//i.test(text) || !isUrl(text))
    throw new StartError("K_SINK must be an http or https URL.");
  return new URL(text);
}

const OWN_ATTRIBUTES = /^(id|source|specversion|type|subject|time|datacontenttype|dataschema)$/;

function parseOverrides(text: string | undefined): Record<string, string> {
  if (!text?.trim()) return {};
  let extensions: unknown;
  try {
    const parsed: unknown = JSON.parse(text);
    extensions = isMap(parsed) ? (parsed.extensions ?? {}) : undefined;
  } catch {
    // Reported below, with the shape that is expected.
  }
  if (!isMap(extensions))
    throw new StartError('K_CE_OVERRIDES must be JSON such as {"extensions":{"team":"shop"}}.');
  // Knative accepts upper case in these names, and its own senders lower it.
  const entries = Object.entries(extensions).map(([name, value]) => [name.toLowerCase(), value] as const);
  for (const [name, value] of entries) {
    if (
      !isAttributeName(name) ||
      OWN_ATTRIBUTES.test(name) ||
      typeof value !== "string" ||
      !isEventString(value)
    ) {
      throw new StartError(
        `K_CE_OVERRIDES: ${JSON.stringify(name)} must be an extension's name, with text as its value.`,
      );
    }
  }
  return Object.fromEntries(entries) as Record<string, string>;
}

/** Undefined when the sink took the event. */
export function refusalOf(status: number, retryAfter: string = ""): Refused | undefined {
  if (status >= 200 && status < 300) return undefined;
  const asked = /^\d+$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - Date.now();
  return { reason: `it answered ${status}`, canRetry: isRetried(status), retryAfterMs: asked || 0 };
}
