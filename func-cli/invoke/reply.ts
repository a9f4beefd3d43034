import { once } from "node:events";
import type { IncomingMessage } from "node:http";
import type { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { utf8Text } from "../../runtime/data/bytes.ts";
import { tryJson } from "../../runtime/data/json.ts";
import { mediaType } from "../../runtime/data/media-type.ts";
import { CliError, codeOf } from "../errors.ts";
import { printable, type Reporter } from "../reporter.ts";

export type Reply = Readable & Pick<IncomingMessage, "statusCode" | "statusMessage" | "headers">;

/** The body goes to stdout, and the status and attributes to stderr. A status that is not 2xx fails. */
export async function showReply(
  reply: Reply,
  asJson: boolean,
  reporter: Reporter,
  sender: "function" | "broker" = "function",
): Promise<void> {
  try {
    await printReply(reply, asJson, reporter, sender);
  } catch (cause) {
    // `func invoke | head` has read all that it wants.
    if (codeOf(cause) === "EPIPE") return;
    if (cause !== reply.errored || cause instanceof CliError) throw cause;
    throw new CliError("The connection closed before the reply was complete.", {
      hint: "Look for the cause in the function's log.",
      cause,
    });
  }
}

async function printReply(reply: Reply, asJson: boolean, reporter: Reporter, sender: string): Promise<void> {
  const { statusCode: status = 0, headers } = reply;
  const isSuccess = status >= 200 && status < 300;
  if (isSuccess && !asJson) {
    const attributes = Object.entries(headers).filter(([name]) => name.startsWith("ce-"));
    reporter.step(
      [`${status} ${reply.statusMessage}`, ...attributes.map((pair) => pair.join(": "))].join("\n"),
    );
    return copyToStdout(reply);
  }
  const bytes = await buffer(reply);
  const text = utf8Text(bytes);
  const json =
    text && mediaType(headers["content-type"] ?? "").kind === "json" ? tryJson(text, Infinity) : undefined;
  if (asJson) {
    const body =
      text === undefined
        ? { data_base64: bytes.toString("base64") }
        : { data: json === undefined ? text : json };
    process.stdout.write(`${JSON.stringify({ status, headers, ...body }, undefined, 2)}\n`);
  }
  if (isSuccess) return;
  const detail = (json as { detail?: unknown } | null | undefined)?.detail ?? text?.trim().slice(0, 2000);
  throw new CliError(`The ${sender} answered ${status}${detail ? `: ${detail}` : "."}`);
}

async function copyToStdout(reply: Reply): Promise<void> {
  const { stdout } = process;
  // A file or a pipe gets the exact bytes. A terminal gets only text.
  if (stdout.isTTY) reply.setEncoding("utf8");
  let last: string | Buffer = "\n";
  for await (last of reply) {
    if (!stdout.write(typeof last === "string" ? printable(last.replaceAll("\r\n", "\n")) : last))
      await once(stdout, "drain");
  }
  if (typeof last === "string" && !last.endsWith("\n")) stdout.write("\n");
}
