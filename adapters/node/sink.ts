import type { Agent } from "node:http";
import type { Sink } from "../../runtime/app.ts";
import { messageOf, StartError } from "../../runtime/errors.ts";
import { isAttributeName, isEventString, isMap } from "../../runtime/event/attributes.ts";
import { type EncodedMessage, encodeBinary } from "../../runtime/event/binary.ts";
import type { CloudEvent } from "../../runtime/event/cloud-event.ts";
import type { HeaderMap } from "../../runtime/http/message.ts";
import { isRetried } from "../../runtime/http/status.ts";
import { traceHeaders } from "../../runtime/http/trace.ts";
import { DURATION, type Env, integer, setting } from "../../runtime/settings.ts";
import { pause } from "./time.ts";

interface Refused {
  reason: string;
  canRetry: boolean;
  retryAfterMs?: number;
}

const FIRST_WAIT_MS = 100;
const LONGEST_WAIT_MS = 10_000;

/** Posts events to K_SINK, as a SinkBinding asks of its subject. Bad settings stop start-up. */
export function httpSink(env: Env): Sink {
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
  let agent: Agent | undefined;

  return async (event: CloudEvent, cause: HeaderMap): Promise<void> => {
    agent ??= agentFor(url, env.K_CA_CERTS);
    const { headers, body } = encodeBinary({ ...event, ...overrides });
    const message = { headers: { ...traceHeaders(cause), ...headers }, body };
    for (let attempt = 0; ; attempt++) {
      const refused = await post(url, message, agent, timeoutMs);
      if (!refused) return;
      // Coming back sooner than the sink asked would only be refused again.
      if (!refused.canRetry || attempt === retries || (refused.retryAfterMs ?? 0) > LONGEST_WAIT_MS) {
        const tries = attempt > 0 ? ` in ${attempt + 1} tries` : "";
        throw new Error(
          `The sink ${url.origin}${url.pathname} did not take event ${event.id}${tries}: ${refused.reason}.`,
        );
      }
      const backoff = Math.min(FIRST_WAIT_MS * 2 ** attempt * (1 + Math.random()), LONGEST_WAIT_MS);
      await pause(Math.max(backoff, refused.retryAfterMs ?? 0));
    }
  };
}

function sinkUrl(text: string): URL {
  // The value is not shown, since a URL can hold a password.
  if (!/^https?:\/\//i.test(text) || !URL.canParse(text))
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

function agentFor(url: URL, caCerts: string | undefined): Agent {
  // Bounded, so that a function that emits thousands at once cannot use up the file descriptors.
  const options = { keepAlive: true, maxSockets: 128, timeout: 60_000 };
  if (url.protocol === "http:") return new (process.getBuiltinModule("node:http").Agent)(options);
  const ca = caCerts?.trim()
    ? [...process.getBuiltinModule("node:tls").rootCertificates, caCerts]
    : undefined;
  return new (process.getBuiltinModule("node:https").Agent)({ ...options, ca });
}

/** Undefined when the sink took the event. */
function post(
  url: URL,
  { headers, body }: EncodedMessage,
  agent: Agent,
  timeoutMs: number,
): Promise<Refused | undefined> {
  const { request } = process.getBuiltinModule(
    url.protocol === "https:" ? "node:https" : "node:http",
  ) as typeof import("node:http");
  return new Promise((resolve) => {
    const posting = request(url, { method: "POST", headers, agent }, (response) => {
      response.on("error", (): void => {}).resume();
      const status = response.statusCode ?? 0;
      if (status >= 200 && status < 300) return resolve(undefined);
      const retryAfterMs = waitAskedFor(response.headers["retry-after"]);
      resolve({ reason: `it answered ${status}`, canRetry: isRetried(status), retryAfterMs });
    });
    posting.once("socket", () => {
      const timer = setTimeout(() => posting.destroy(new Error(`no answer in ${timeoutMs} ms`)), timeoutMs);
      posting.once("close", () => clearTimeout(timer));
    });
    posting.on("error", (error: NodeJS.ErrnoException) => {
      const isCertificate = /CERT|UNABLE_TO_VERIFY/.test(error.code ?? "");
      const reason = messageOf(error) || String(error.code);
      resolve({
        reason: isCertificate ? `${reason} (its CA goes in K_CA_CERTS)` : reason,
        canRetry: !isCertificate,
      });
    });
    posting.end(body);
  });
}

function waitAskedFor(retryAfter: string = ""): number {
  const milliseconds = /^\d+$/.test(retryAfter)
    ? Number(retryAfter) * 1000
    : Date.parse(retryAfter) - Date.now();
  return Math.max(milliseconds, 0) || 0;
}
