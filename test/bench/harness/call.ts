import assert from "node:assert/strict";
import { type Agent, type IncomingHttpHeaders, request } from "node:http";

export const LOOPBACK = "127.0.0.1";

export interface Call {
  path: string;
  headers: Record<string, string>;
  body: string | Buffer;
}

export interface Answer {
  status: number | undefined;
  headers: IncomingHttpHeaders;
  chunks: Buffer[];
}

export interface Expected {
  data: unknown;
  /** The reply event's type and source. Absent where the answer is plain JSON. */
  event?: { type: string; source: string };
}

const EVENT_ID = "bench-1";

export function binaryEvent(data: unknown, headers: Record<string, string> = {}, path = "/"): Call {
  return {
    path,
    headers: {
      "content-type": "application/json",
      "ce-specversion": "1.0",
      "ce-id": EVENT_ID,
      "ce-source": "/bench",
      "ce-type": "bench",
      ...headers,
    },
    body: Buffer.from(JSON.stringify(data)),
  };
}

export function send(port: number, { path, headers, body }: Call, agent?: Agent): Promise<Answer> {
  return new Promise((resolve, reject) => {
    const options = { host: LOOPBACK, port, path, method: "POST", headers, agent: agent ?? false };
    const outgoing = request({ ...options, timeout: 30_000 }, (incoming) => {
      const chunks: Buffer[] = [];
      incoming.on("data", (chunk) => chunks.push(chunk));
      incoming.on("error", reject);
      incoming.on("end", () => resolve({ status: incoming.statusCode, headers: incoming.headers, chunks }));
    });
    outgoing.on("timeout", () => outgoing.destroy(new Error("A server did not answer in time.")));
    outgoing.on("error", reject).end(body);
  });
}

export function checkAnswer(name: string, { status, headers, chunks }: Answer, expected: Expected): void {
  const body = Buffer.concat(chunks).toString();
  try {
    assert.equal(status, 200);
    assert.match(headers["content-type"] ?? "", /^application\/json/);
    assert.deepEqual(JSON.parse(body), expected.data, "The body differs.");
    if (!expected.event) return;
    assert.equal(headers["ce-specversion"], "1.0");
    assert.deepEqual({ type: headers["ce-type"], source: headers["ce-source"] }, expected.event);
    assert.ok(headers["ce-id"] && headers["ce-id"] !== EVENT_ID, "The reply has no id of its own.");
  } catch (error) {
    const problem = (error as Error).message.slice(0, 500);
    throw new Error(`${name} gave a wrong answer: ${status} ${body.slice(0, 300)}\n${problem}`);
  }
}
