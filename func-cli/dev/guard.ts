import type { IncomingMessage, ServerResponse } from "node:http";
import { isIP } from "node:net";
import { problem } from "../../runtime/call/problem.ts";
import { sendProblem } from "./send-problem.ts";

/**
 * Answers 403 to a request that another site's page could have made, and says whether it did.
 * `ownHost` is the name that `--address` gave.
 */
export function refuseForeign(request: IncomingMessage, response: ServerResponse, ownHost?: string): boolean {
  const reason = foreignReason(request, ownHost);
  if (reason) sendProblem(response, problem(403, reason));
  return reason !== undefined;
}

function foreignReason({ headers, method }: IncomingMessage, ownHost?: string): string | undefined {
  const host = String(headers[":authority"] ?? headers.host ?? "").toLowerCase();
  const [, bracketed, plain] = /^(?:\[(.+)\]|([\w.-]+))(?::\d+)?$/.exec(host) ?? [];
  const name = bracketed ?? plain ?? "";
  // Another site can point its own name at this machine, but it cannot take an address or localhost.
  if (!isIP(name) && !/(^|\.)localhost$/.test(name) && name !== ownHost?.toLowerCase()) {
    return "This route answers only to localhost, an IP address or the host given to --address.";
  }
  const isFollowedLink = method === "GET" && headers["sec-fetch-dest"] === "document";
  const isOtherSite = /^(cross|same)-site$/.test(String(headers["sec-fetch-site"])) && !isFollowedLink;
  const isOtherOrigin = headers.origin !== undefined && headers.origin.toLowerCase() !== `http://${host}`;
  return isOtherSite || isOtherOrigin ? "This route does not answer pages of another origin." : undefined;
}
