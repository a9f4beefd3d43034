import type { HeaderMap } from "../../../runtime/http/message.ts";
import type { RequestParts } from "../../hosted/index.ts";
import { percentEncode } from "../text.ts";

type Single = Record<string, string | null> | null;
type Multiple = Record<string, string[] | null> | null;

/** The members of all three forms: API Gateway's v1, its v2 (also function URLs), and ALB's. */
export interface HttpEvent {
  version?: string;
  httpMethod?: string;
  path?: string;
  rawPath?: string;
  rawQueryString?: string;
  queryStringParameters?: Single;
  multiValueQueryStringParameters?: Multiple;
  headers?: Single;
  multiValueHeaders?: Multiple;
  cookies?: string[];
  body?: string | null;
  isBase64Encoded?: boolean;
  requestContext: { elb?: object; http?: { method: string }; stage?: string; domainName?: string };
}

export function isHttpEvent(event: unknown): event is HttpEvent {
  const { requestContext, httpMethod } = Object(event);
  return !!requestContext && typeof (requestContext.http?.method ?? httpMethod) === "string";
}

export function isFunctionUrl({ requestContext }: HttpEvent): boolean {
  return requestContext.domainName?.includes(".lambda-url.") === true;
}

export function requestOf(event: HttpEvent): Omit<RequestParts, "platform"> {
  const { requestContext } = event;
  const headers = headersOf(event);
  const path = (event.rawPath ?? event.path ?? "/").replace(/[^!-~]+|[?#]/g, percentEncode);
  const query = event.rawQueryString ?? queryOf(event);
  const search = query ? `?${query}` : "";
  const scheme = headers["x-forwarded-proto"] === "http" ? "http" : "https";
  return {
    method: (requestContext.http?.method ?? event.httpMethod) as string,
    url: `${scheme}://${headers.host ?? requestContext.domainName ?? "localhost"}${path}${search}`,
    target: withoutStage(path, event) + search,
    headers,
    // A copy, or the function would get a Buffer that shares its memory with others.
    body: new Uint8Array(Buffer.from(event.body ?? "", event.isBase64Encoded ? "base64" : "utf8")),
  };
}

/** HTTP APIs, whose events alone have a version, leave a named stage in the path. */
function withoutStage(path: string, { version, requestContext: { stage } }: HttpEvent): string {
  if (!version || !stage || !`${path}/`.startsWith(`/${stage}/`)) return path;
  return path.slice(stage.length + 1) || "/";
}

function headersOf(event: HttpEvent): HeaderMap {
  const headers = new Map<string, string>();
  const cookies = (event.cookies ?? []).map((cookie): [string, string] => ["cookie", cookie]);
  for (const [sentName, text] of [...pairs(event.headers, event.multiValueHeaders), ...cookies]) {
    const name = sentName.toLowerCase();
    // AWS has decoded the header, and the runtime expects its bytes.
    const value = /[\x80-\uffff]/.test(text) ? Buffer.from(text).toString("latin1") : text;
    const earlier = headers.get(name);
    headers.set(name, earlier === undefined ? value : `${earlier}${name === "cookie" ? ";" : ","} ${value}`);
  }
  return Object.fromEntries(headers);
}

/** API Gateway decodes the query. A load balancer passes it as it was sent. */
function queryOf(event: HttpEvent): string {
  const encode = (text: string): string => (event.requestContext.elb ? text : percentEncode(text));
  return pairs(event.queryStringParameters, event.multiValueQueryStringParameters)
    .map(([name, value]) => `${encode(name)}=${encode(value)}`)
    .join("&");
}

/** Where an event has a name in both maps, the single one holds only its last value. */
function pairs(single: Single | undefined, multiple: Multiple | undefined): [string, string][] {
  return Object.entries({ ...single, ...multiple }).flatMap(([name, values]) =>
    [values ?? []].flat().map((value): [string, string] => [name, String(value)]),
  );
}
