import { handlerFor } from "../../../adapters/lambda/handler.ts";
import { lambdaSettings } from "../../../adapters/lambda/settings.ts";
import { App } from "../../../runtime/app.ts";
import type { LogRecord } from "../../../runtime/log.ts";
import { readSettings } from "../../../runtime/settings.ts";

export const QUEUE = "arn:aws:sqs:eu-west-1:111122223333:orders";
export const STREAM = "arn:aws:kinesis:eu-west-1:111122223333:stream/orders";
export const TABLE = "arn:aws:dynamodb:eu-west-1:111122223333:table/orders/stream/2026";
export const CLUSTER = "arn:aws:kafka:eu-west-1:111122223333:cluster/shop/1";
export const PARTIAL = { FUNQY_LAMBDA_PARTIAL_BATCH: "*" };

/** The adapter over a module, with as much time for each invocation as a test gives it. */
export function lambda(module: object, env: Record<string, string> = {}) {
  const logs: LogRecord[] = [];
  const app = new App(module, {
    settings: readSettings(env),
    sink: async () => {},
    writeLog: (line) => logs.push(line),
  });
  const started = app.start();
  const handler = handlerFor(app, lambdaSettings(env));
  async function invoke(event: unknown, timeoutMs = 60_000): Promise<any> {
    await started;
    return handler(event, { awsRequestId: "r1", getRemainingTimeInMillis: () => timeoutMs });
  }
  return { app, logs, invoke };
}

export const base64 = (text: string) => Buffer.from(text).toString("base64");
export const failedIds = (result: any) => result.batchItemFailures.map((item: any) => item.itemIdentifier);

/** Each body is also its message's id. In a FIFO queue its first letter is its group. */
export const sqs = (bodies: string[], arn = QUEUE, more: object = {}) => ({
  Records: bodies.map((body) => ({
    eventSource: "aws:sqs",
    eventSourceARN: arn,
    messageId: body,
    body,
    attributes: { MessageGroupId: body[0] },
    ...more,
  })),
});

export const sns = (Message: string, more: object = {}) => ({
  Records: [
    {
      EventSource: "aws:sns",
      Sns: { MessageId: "n1", TopicArn: "arn:aws:sns:eu-west-1:1:t", Message, ...more },
    },
  ],
});

export const kinesis = (bodies: string[]) => ({
  Records: bodies.map((body, index) => ({
    eventSource: "aws:kinesis",
    eventSourceARN: STREAM,
    eventID: `shardId-0:${index}`,
    kinesis: { data: base64(body), sequenceNumber: String(index), partitionKey: body },
  })),
});

export const dynamodb = (images: object[]) => ({
  Records: images.map((NewImage, index) => ({
    eventSource: "aws:dynamodb",
    eventSourceARN: TABLE,
    eventID: `d${index}`,
    eventName: "INSERT",
    dynamodb: { SequenceNumber: String(index), Keys: {}, NewImage },
  })),
});

export const kafka = (partitions: (string | null)[][], headers: Record<string, string> = {}) => ({
  eventSource: "aws:kafka",
  eventSourceArn: CLUSTER,
  records: Object.fromEntries(
    partitions.map((values, partition) => [
      `orders-${partition}`,
      values.map((value, offset) => ({
        topic: "orders",
        partition,
        offset,
        value: value && base64(value),
        headers: Object.entries(headers).map(([name, text]) => ({
          [name]: [...new Int8Array(Buffer.from(text))],
        })),
      })),
    ]),
  ),
});

export const s3 = (key: string) => ({
  Records: [
    { eventSource: "aws:s3", eventName: "ObjectCreated:Put", s3: { bucket: { name: "b" }, object: { key } } },
  ],
});

export const eventBridge = (detail: unknown) => ({
  id: "b1",
  source: "my shop",
  "detail-type": "Order Placed",
  detail,
});

export interface Sent {
  method?: string;
  path?: string;
  query?: [string, string][];
  headers?: Record<string, string>;
  body?: string;
  isBase64Encoded?: boolean;
}

function lists(pairs: [string, string][]) {
  const names = [...new Set(pairs.map(([name]) => name))];
  return Object.fromEntries(
    names.map((name) => [name, pairs.filter(([n]) => n === name).map(([, value]) => value)]),
  );
}

const encoded = (query: [string, string][]) =>
  query.map((pair) => pair.map(encodeURIComponent) as [string, string]);

function v2({ method = "POST", path = "/", query = [], ...rest }: Sent, domainName?: string) {
  const rawQueryString = encoded(query)
    .map((pair) => pair.join("="))
    .join("&");
  return {
    version: "2.0",
    rawPath: path,
    rawQueryString,
    requestContext: { domainName, http: { method } },
    ...rest,
  };
}

/** One request, as each front delivers it. */
export const FRONTS = {
  v1: ({ method = "POST", path = "/", query = [], headers = {}, ...rest }: Sent) => ({
    httpMethod: method,
    path,
    headers,
    multiValueHeaders: lists(Object.entries(headers)),
    queryStringParameters: query.length ? Object.fromEntries(query) : null,
    multiValueQueryStringParameters: query.length ? lists(query) : null,
    requestContext: { stage: "prod" },
    body: null,
    ...rest,
  }),
  v2: (sent: Sent) => v2(sent, "a.execute-api.eu-west-1.amazonaws.com"),
  url: (sent: Sent) => v2(sent, "a.lambda-url.eu-west-1.on.aws"),
  alb: ({ method = "POST", path = "/", query = [], ...rest }: Sent) => ({
    httpMethod: method,
    path,
    queryStringParameters: Object.fromEntries(encoded(query)),
    requestContext: { elb: {} },
    ...rest,
  }),
  albMulti: ({ method = "POST", path = "/", query = [], headers = {}, ...rest }: Sent) => ({
    httpMethod: method,
    path,
    multiValueHeaders: lists(Object.entries(headers)),
    multiValueQueryStringParameters: lists(encoded(query)),
    requestContext: { elb: {} },
    ...rest,
  }),
};
