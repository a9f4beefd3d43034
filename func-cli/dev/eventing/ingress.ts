import type { IncomingMessage, ServerResponse } from "node:http";
import { STATUS_CODES } from "node:http";
import { Refusal } from "../../../runtime/errors.ts";
import { messageOf } from "../../errors.ts";
import { flatHeaders, readBody } from "./client.ts";
import type { Receipt, Wire } from "./types.ts";

const ALLOW = { allow: "POST, OPTIONS" };
const HANDSHAKE = { ...ALLOW, "webhook-allowed-origin": "*", "webhook-allowed-rate": "*" };

/** The HTTP side of a Broker, Channel or sink. */
export async function serveIngress(
  request: IncomingMessage,
  response: ServerResponse,
  mostBytes: number,
  take: (message: Wire) => Promise<Receipt>,
): Promise<void> {
  if (request.method === "OPTIONS") return void response.writeHead(200, HANDSHAKE).end();
  const { status, problem } = await receiptOf(async (): Promise<Receipt> => {
    if (request.method !== "POST") throw new Refusal(405, "Send events with POST.");
    const body = await readBody(request, mostBytes);
    if (body) return take({ headers: flatHeaders(request.headers), body });
    // Drained, or the sender would get a reset in place of the answer.
    request.resume();
    throw new Refusal(413, `The event is longer than ${mostBytes} bytes.`);
  });
  if (!problem) return void response.writeHead(status).end();
  const headers = {
    "content-type": "application/problem+json",
    ...ALLOW,
    ...(status === 429 && { "retry-after": "1" }),
  };
  response
    .writeHead(status, headers)
    .end(JSON.stringify({ title: STATUS_CODES[status], status, detail: problem }));
}

export async function receiptOf(work: () => Promise<Receipt> | Receipt): Promise<Receipt> {
  try {
    return await work();
  } catch (error) {
    return { status: error instanceof Refusal ? error.status : 500, problem: messageOf(error) };
  }
}
