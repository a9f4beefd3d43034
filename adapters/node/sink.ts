import type { Agent } from "node:http";
import type { Sink } from "../../runtime/app.ts";
import { messageOf } from "../../runtime/errors.ts";
import type { EncodedMessage } from "../../runtime/event/binary.ts";
import { type Refused, refusalOf, retryingSink } from "../../runtime/http/sink.ts";
import type { Env } from "../../runtime/settings.ts";

/** Sends through Node's own client, which takes K_CA_CERTS and loads far sooner than `fetch`. */
export function httpSink(env: Env): Sink {
  let agent: Agent | undefined;
  return retryingSink(env, (url, message, timeoutMs) => {
    agent ??= agentFor(url, env.K_CA_CERTS);
    return post(url, message, agent, timeoutMs);
  });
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
      resolve(refusalOf(response.statusCode ?? 0, response.headers["retry-after"]));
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
