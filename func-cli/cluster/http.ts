import { request as httpRequest, type IncomingMessage } from "node:http";
import { request as httpsRequest, type RequestOptions } from "node:https";

/**
 * Sends one request and resolves at the response's headers. `timeout` limits the whole
 * exchange, body included, so a connection that dies silently cannot hang a command.
 */
export function openRequest(
  url: URL,
  options: RequestOptions & { timeout: number },
  body: string | undefined,
): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => {
    const { signal, ...rest } = options;
    signal?.throwIfAborted();
    const request = (url.protocol === "https:" ? httpsRequest : httpRequest)(url, rest);
    let response: IncomingMessage | undefined;

    const release = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", abort);
    };
    const fail = (error: Error): void => {
      release();
      (response ?? request).destroy(error);
      // A request that still waits for a proxy's tunnel emits nothing when destroyed.
      reject(error);
    };
    const abort = (): void => fail(signal?.reason);
    const timer = setTimeout(
      () => fail(Object.assign(new Error("timed out"), { code: "ETIMEDOUT" })),
      options.timeout,
    );

    signal?.addEventListener("abort", abort);
    request.on("error", fail).on("response", (incoming) => {
      response = incoming.on("close", release);
      resolve(incoming);
    });
    request.end(body);
  });
}

export async function* linesOf(response: IncomingMessage): AsyncGenerator<string> {
  let partial = "";
  for await (const chunk of response.setEncoding("utf8")) {
    const lines = (partial + chunk).split("\n");
    partial = lines.pop() ?? "";
    yield* lines;
  }
  if (partial) yield partial;
}
