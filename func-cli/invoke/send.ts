import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { CliError, codeOf, messageOf } from "../errors.ts";
import type { OutgoingRequest } from "./request.ts";

/** Knative's longest allowed call, so that only a server that will never answer meets it. */
const SILENCE_LIMIT_MS = 600_000;

export function send(
  url: URL,
  { method, headers, body }: OutgoingRequest,
  insecure: boolean,
): Promise<IncomingMessage> {
  const { request } = url.protocol === "https:" ? https : http;
  return new Promise((resolve, reject) => {
    const options = {
      method,
      headers,
      agent: false,
      rejectUnauthorized: !insecure,
      timeout: SILENCE_LIMIT_MS,
    };
    const sending = request(url, options, resolve);
    sending.on("timeout", () => sending.destroy(new Error("it gave no answer in 10 minutes")));
    sending.on("error", (cause) => {
      const hint = /CERT|UNABLE_TO_VERIFY/.test(codeOf(cause) ?? "")
        ? "Trust its CA with NODE_EXTRA_CA_CERTS, or pass --insecure."
        : "Check that the function is running and that this machine can reach it.";
      reject(
        new CliError(`Cannot reach ${url.origin}: ${messageOf(cause) || codeOf(cause)}.`, { hint, cause }),
      );
    });
    sending.end(body);
  });
}
