import { randomUUID } from "node:crypto";
import { InvokeCommand, InvokeWithResponseStreamCommand } from "@aws-sdk/client-lambda";
import { tryJson } from "../../runtime/data/json.ts";
import { CliError } from "../errors.ts";
import type { Reply } from "../invoke/reply.ts";
import type { OutgoingRequest } from "../invoke/request.ts";
import type { Aws } from "./connect.ts";
import { notDeployed, readFunction } from "./deployed.ts";
import { replyOf } from "./reply.ts";
import { request } from "./request.ts";
import { STREAMING } from "./variables.ts";

const PAYLOAD_LIMIT = 6 * 2 ** 20;

/** Sends what a function URL would, through the Invoke API: it needs no URL, and passes IAM auth. */
export async function invokeFunction(
  aws: Aws,
  name: string,
  url: URL,
  outgoing: OutgoingRequest,
): Promise<Reply> {
  const input = { FunctionName: name, Payload: Buffer.from(JSON.stringify(urlEvent(url, outgoing))) };
  if (input.Payload.length > PAYLOAD_LIMIT) {
    throw new CliError(`The call takes ${input.Payload.length} bytes as an event, and Lambda allows 6 MB.`, {
      hint: "The data is sent in base64, which leaves room for about 4.5 MB.",
    });
  }
  const found = await readFunction(aws, name);
  if (!found) throw notDeployed(aws, name);
  const once = <T>(send: () => Promise<T>): Promise<T> =>
    request(aws, `invoke ${name}`, send, { atMostOnce: true });
  const failed = (details: string | undefined): CliError => {
    const { errorMessage = details }: { errorMessage?: string } = Object(tryJson(details ?? "", Infinity));
    return new CliError(`The function failed: ${errorMessage?.slice(0, 2000)}`, {
      hint: `Read its log: aws logs tail --region ${aws.region} ${found.LoggingConfig?.LogGroup ?? `/aws/lambda/${name}`}`,
    });
  };

  async function* whole(): AsyncGenerator<Uint8Array> {
    const { Payload = Buffer.alloc(0), FunctionError } = await once(() =>
      aws.client.send(new InvokeCommand(input)),
    );
    if (FunctionError) throw failed(Buffer.from(Payload).toString() || FunctionError);
    yield Payload;
  }
  async function* streamed(): AsyncGenerator<Uint8Array> {
    const { EventStream = [] } = await once(() =>
      aws.client.send(new InvokeWithResponseStreamCommand(input)),
    );
    for await (const { PayloadChunk, InvokeComplete } of EventStream) {
      if (PayloadChunk?.Payload) yield PayloadChunk.Payload;
      if (InvokeComplete?.ErrorCode) throw failed(InvokeComplete.ErrorDetails || InvokeComplete.ErrorCode);
      if (InvokeComplete) return;
    }
    throw new CliError("The connection closed before the reply was complete.");
  }
  return replyOf(found.Environment?.Variables?.[STREAMING] === "true" ? streamed() : whole());
}

function urlEvent(url: URL, { method, headers, body }: OutgoingRequest): object {
  return {
    version: "2.0",
    routeKey: "$default",
    rawPath: url.pathname,
    rawQueryString: url.search.slice(1),
    ...(url.search && { queryStringParameters: Object.fromEntries(url.searchParams) }),
    headers: { host: url.host, "x-forwarded-proto": "https", ...headers },
    requestContext: {
      domainName: url.host,
      http: { method, path: url.pathname, protocol: "HTTP/1.1", sourceIp: "127.0.0.1", userAgent: "func" },
      requestId: randomUUID(),
      routeKey: "$default",
      stage: "$default",
      timeEpoch: Date.now(),
    },
    ...(body && { body: Buffer.from(body).toString("base64") }),
    isBase64Encoded: body !== undefined,
  };
}
