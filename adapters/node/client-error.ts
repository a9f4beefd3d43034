import type { Duplex } from "node:stream";
import { type Problem, problem } from "../../runtime/call/problem.ts";

/** Answers what is not even an HTTP request, with a cause where Node would send a bare status. */
export function answerClientError(error: NodeJS.ErrnoException, socket: Duplex): void {
  // Node keeps the response in progress here. Writing into the middle of one would corrupt it.
  const isMidResponse = (socket as { _httpMessage?: { headersSent: boolean } })._httpMessage?.headersSent;
  if (socket.writable && !isMidResponse && error.code !== "ECONNRESET") {
    const answer = problemFor(error);
    const body = JSON.stringify(answer);
    socket.write(
      `HTTP/1.1 ${answer.status} ${answer.title}\r\nconnection: close\r\ncontent-type: application/problem+json\r\n` +
        `content-length: ${Buffer.byteLength(body)}\r\n\r\n${body}`,
    );
  }
  socket.destroy();
}

function problemFor({ code, message }: NodeJS.ErrnoException): Problem {
  if (code === "HPE_HEADER_OVERFLOW")
    return problem(431, "The headers are too large. Send the event in structured mode.");
  if (code === "ERR_HTTP_REQUEST_TIMEOUT") return problem(408, "The request did not arrive in time.");
  return problem(400, `The request is not valid HTTP/1.1. ${message}.`);
}
