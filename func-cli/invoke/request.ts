import { randomUUID } from "node:crypto";
import { readFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import { encodeHeaderValue } from "../../runtime/event/header-value.ts";
import { CliError, messageOf } from "../errors.ts";

export interface RequestFlags {
  format?: "http" | "cloudevent";
  data?: string;
  file?: string;
  contentType?: string;
  requestType: string;
  id?: string;
  source?: string;
  type?: string;
}

export interface OutgoingRequest {
  method: string;
  headers: Record<string, string>;
  body: Uint8Array | undefined;
}

/** The data goes out byte for byte, under the stated type, in either format. */
export async function buildRequest(
  flags: RequestFlags,
  extensions: Record<string, string>,
  projectFormat: RequestFlags["format"],
): Promise<OutgoingRequest> {
  const method = flags.requestType.toUpperCase();
  if (method !== "GET" && method !== "POST") throw new CliError("--request-type must be GET or POST.");
  const { contentType = "application/json" } = flags;
  if (!/^[ -~]*$/.test(contentType))
    throw new CliError("--content-type must be a media type, such as text/plain.");
  const describesEvent = Boolean(flags.id ?? flags.source ?? flags.type ?? Object.keys(extensions)[0]);
  const format = flags.format ?? (describesEvent ? "cloudevent" : projectFormat);
  const body = await readData(flags, method);
  const headers = format === "cloudevent" ? await eventHeaders(flags, extensions) : {};
  if (body && contentType) headers["content-type"] = contentType;
  return { method, headers, body };
}

export async function readData(
  { data, file }: RequestFlags,
  method: string,
): Promise<Uint8Array | undefined> {
  if (data !== undefined && file !== undefined) throw new CliError("Give --data or --file, not both.");
  if (method === "GET") {
    if (data === undefined && file === undefined) return undefined;
    throw new CliError("A GET has no body.", {
      hint: "Put its input in the query: func invoke 'NAME?key=value'.",
    });
  }
  if (file === undefined) return Buffer.from(data ?? '{"message":"Hello World"}');
  try {
    return await (file === "-" ? buffer(process.stdin) : readFile(file));
  } catch (cause) {
    throw new CliError(`Cannot read ${file}: ${messageOf(cause)}`, { cause });
  }
}

/** Made by the CloudEvents SDK, so that what we send does not depend on our own codec being right. */
async function eventHeaders(
  flags: RequestFlags,
  extensions: Record<string, string>,
): Promise<Record<string, string>> {
  const { CloudEvent, HTTP } = await import("cloudevents");
  const { id = randomUUID(), source = "/boson/fn", type = "boson.fn" } = flags;
  try {
    const { headers } = HTTP.binary(new CloudEvent({ id, source, type, ...extensions }));
    // The SDK leaves out the percent-encoding that the HTTP binding asks for.
    return Object.fromEntries(
      Object.entries(headers)
        .filter(([name]) => name.startsWith("ce-"))
        .map(([name, value]) => [name, encodeHeaderValue(String(value))]),
    );
  } catch (cause) {
    const reason = messageOf(cause).replace(/\s+/g, " ").trim();
    throw new CliError(`The event is not valid: ${reason}`, {
      hint: "Check --id, --source, --type and --extension.",
      cause,
    });
  }
}
