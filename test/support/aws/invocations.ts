import { fork } from "node:child_process";
import { once } from "node:events";
import type { IncomingMessage, ServerResponse } from "node:http";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { crc32 } from "node:zlib";
import { makeDir, removeDir } from "../temp.ts";
import { conflict, REGION, Refusal } from "./account.ts";

/** Unpacks what is live and runs it in a new process, with only the function's own variables. */
export async function execute({ live }: any, event: Buffer | string) {
  if (!live) throw conflict("The function is currently in the following state: Pending");
  if (event.length > 6 * 2 ** 20)
    throw new Refusal(413, "RequestTooLargeException", "The payload is too large");
  const { Environment, Handler, FunctionName, Timeout } = live.config;
  const dir = makeDir(Object.fromEntries(live.files.map(({ path, contents }) => [path, contents])));
  const child = fork(join(import.meta.dirname, "bootstrap.mjs"), [String(Timeout)], {
    cwd: dir,
    env: {
      ...Environment?.Variables,
      _HANDLER: Handler,
      AWS_REGION: REGION,
      AWS_LAMBDA_FUNCTION_NAME: FunctionName,
    },
    execArgv: [],
    stdio: ["pipe", "ignore", "ignore", "pipe", "ipc"],
    timeout: Timeout * 1000,
    killSignal: "SIGKILL",
  });
  let error = { errorType: "Runtime.ExitError", errorMessage: "Runtime exited without providing a reason" };
  child.on("message", (message: typeof error) => {
    error = message;
  });
  child.stdin!.on("error", () => {}).end(event);
  const [payload, [code]] = await Promise.all([buffer(child.stdio[3] as any), once(child, "close")]);
  removeDir(dir);
  return { payload, error: code === 0 ? undefined : error };
}

export async function invoke(found: any, event: Buffer, response: ServerResponse) {
  const { payload, error } = await execute(found, event);
  response
    .writeHead(200, error && { "x-amz-function-error": "Unhandled" })
    .end(error ? JSON.stringify(error) : payload);
}

/** In pieces of five bytes, so that the eight that end the headers never come whole. */
export async function invokeStreaming(found: any, event: Buffer, response: ServerResponse) {
  const { payload, error } = await execute(found, event);
  response.writeHead(200, { "content-type": "application/vnd.amazon.eventstream" });
  for (let at = 0; at < payload.length; at += 5)
    response.write(frame("PayloadChunk", payload.subarray(at, at + 5)));
  const outcome = error ? { ErrorCode: error.errorType, ErrorDetails: JSON.stringify(error) } : {};
  response.end(frame("InvokeComplete", Buffer.from(JSON.stringify(outcome))));
}

/** An unsigned request to the function's URL. */
export async function callUrl(
  found: any,
  url: URL,
  request: IncomingMessage,
  body: Buffer,
  response: ServerResponse,
) {
  const allows = (action: string) =>
    found.statements.some(({ Action, Principal }) => Action === action && Principal === "*");
  if (
    found?.url?.AuthType !== "NONE" ||
    !allows("lambda:InvokeFunctionUrl") ||
    !allows("lambda:InvokeFunction")
  )
    return void response.writeHead(403).end('{"Message":"Forbidden"}');
  const rawPath = url.pathname.replace(/^\/url\/[^/]+/, "");
  const event = {
    version: "2.0",
    rawPath,
    rawQueryString: url.search.slice(1),
    headers: request.headers,
    requestContext: {
      domainName: `abc.lambda-url.${REGION}.on.aws`,
      stage: "$default",
      http: { method: request.method, path: rawPath },
    },
    body: body.toString("base64"),
    isBase64Encoded: true,
  };
  const { payload, error } = await execute(found, JSON.stringify(event));
  if (error) return void response.writeHead(502).end("Internal Server Error");
  const isStreamed = found.url.InvokeMode === "RESPONSE_STREAM";
  const end = isStreamed ? payload.indexOf(Buffer.alloc(8)) : payload.length;
  if (end < 0) return void response.end(payload);
  const result = JSON.parse(payload.toString("utf8", 0, end));
  response.writeHead(result.statusCode, result.headers);
  response.end(
    isStreamed
      ? payload.subarray(end + 8)
      : Buffer.from(result.body ?? "", result.isBase64Encoded ? "base64" : "utf8"),
  );
}

/** One message of AWS's event stream encoding. */
function frame(type: string, payload: Buffer) {
  const word = (value: number) => Buffer.from(value.toString(16).padStart(8, "0"), "hex");
  const checked = (...parts: Buffer[]) => Buffer.concat([...parts, word(crc32(Buffer.concat(parts)))]);
  const header = (name: string, value: string) =>
    Buffer.concat([
      Buffer.of(name.length),
      Buffer.from(name),
      Buffer.of(7, 0, value.length),
      Buffer.from(value),
    ]);
  const headers = Buffer.concat([header(":message-type", "event"), header(":event-type", type)]);
  return checked(checked(word(16 + headers.length + payload.length), word(headers.length)), headers, payload);
}
