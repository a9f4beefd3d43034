import { once } from "node:events";
import { createServer, type IncomingMessage, request, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { type Answer, type Call, refusal } from "./memory-registry.ts";

/** Answers in the registry's place, or changes what `pass` brings back from it. */
export type Quirk = (
  call: Call,
  pass: (changes?: Partial<Call>) => Promise<Answer>,
) => Answer | "reset" | Promise<Answer>;

export interface FrontOptions {
  scheme?: "bearer" | "basic" | "open";
  /** `user:password`. */
  login?: string;
  /** null leaves it out of the challenge. */
  service?: string | null;
  tokenField?: "token" | "access_token";
  expiresIn?: number;
  firstScopeOnly?: boolean;
  /** Whether the token service takes the POST that exchanges a refresh token. */
  oauth?: boolean;
  quirk?: Quirk;
}

export const LOGIN = "alice:s3cret-pw";
export const REFRESH_TOKEN = "refresh-s3cret";

export type Front = Awaited<ReturnType<typeof startFront>>;

/** A loopback server, until the current test ends, that records its calls. */
export async function serveCalls(answerTo: (call: Call) => ReturnType<Quirk>) {
  const calls: Call[] = [];
  const server = createServer(async (incoming: IncomingMessage, response: ServerResponse) => {
    const body = await buffer(incoming).catch(() => undefined);
    if (!body) return;
    const call = { method: incoming.method!, url: incoming.url!, headers: incoming.headers, body };
    calls.push(call);
    const answer = await answerTo(call);
    if (answer === "reset") incoming.socket.destroy();
    else response.writeHead(answer.status, answer.headers).end(answer.body);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return { host: `127.0.0.1:${(server.address() as AddressInfo).port}`, calls, server };
}

/** Sends a call on to a plain registry, without its login. */
export async function forward(upstream: string, { method, url, headers, body }: Call): Promise<Answer> {
  const { authorization: _, ...rest } = headers;
  const outgoing = request(`http://${upstream}${url}`, { method, headers: rest, agent: false });
  const [incoming] = (await once(outgoing.end(body), "response")) as [IncomingMessage];
  const { connection: _closes, ...kept } = incoming.headers as Record<string, string>;
  return { status: incoming.statusCode!, headers: kept, body: await buffer(incoming) };
}

/** Token auth and quirks before an open registry. Anyone may pull; a push needs the login. */
export async function startFront(upstream: string, options: FrontOptions = {}) {
  const { scheme = "bearer", login = LOGIN, service = "front", tokenField = "token", oauth = true } = options;
  const basic = `Basic ${btoa(login)}`;
  const tokens = new Map<string, string[]>();

  const issuer = await serveCalls(({ method, url, headers, body }) => {
    if (method === "POST" && !oauth) return { status: 404 };
    const fields = new URLSearchParams(method === "POST" ? String(body) : url.split("?")[1]);
    if (fields.get("service") !== service) return refusal(400, "UNSUPPORTED", "wrong service");
    if (method === "POST" && !(fields.get("grant_type") === "refresh_token" && fields.has("client_id")))
      return refusal(400, "UNSUPPORTED", "wrong grant");
    const given = fields.get("refresh_token") ?? headers.authorization;
    if (given && ![basic, REFRESH_TOKEN, `Basic ${btoa(`<token>:${REFRESH_TOKEN}`)}`].includes(given))
      return refusal(401, "UNAUTHORIZED", `bad login ${given}`);
    const asked = fields.getAll("scope").flatMap((scope) => scope.split(" "));
    const granted = asked.slice(0, options.firstScopeOnly ? 1 : undefined).flatMap((scope) => {
      const [, name, actions = ""] = scope.split(":");
      return actions.split(",").flatMap((action) => (given || action === "pull" ? `${name}:${action}` : []));
    });
    const token = `issued-${issuer.calls.length}-${tokens.size}`;
    tokens.set(`Bearer ${token}`, granted);
    return { status: 200, body: JSON.stringify({ [tokenField]: token, expires_in: options.expiresIn }) };
  });

  function challenge({ method, url, headers }: Call): string | undefined {
    if (scheme === "open") return undefined;
    if (scheme === "basic") return headers.authorization === basic ? undefined : 'Basic realm="front"';
    const name = /^\/v2\/(.+?)\/(blobs|manifests)\//.exec(url)?.[1];
    const reads = method === "GET" || method === "HEAD";
    const from = new URLSearchParams(url.split("?")[1]).get("from");
    const granted = tokens.get(headers.authorization ?? "");
    const needed = [name && `${name}:${reads ? "pull" : "push"}`, from && `${from}:pull`];
    if (granted && needed.every((right) => !right || granted.includes(right))) return undefined;
    const parts = [
      `realm="http://${issuer.host}/token"`,
      service && `service="${service}"`,
      name && `scope="repository:${name}:${reads ? "pull" : "pull,push"}"`,
    ];
    return `Bearer ${parts.filter(Boolean).join(",")}`;
  }

  const front = await serveCalls((call) => {
    const header = challenge(call);
    if (header) return { ...refusal(401, "UNAUTHORIZED"), headers: { "www-authenticate": header } };
    const pass = (changes = {}) => forward(upstream, { ...call, ...changes });
    return options.quirk ? options.quirk(call, pass) : pass();
  });
  return { ...front, issuer, tokens };
}
