import type { BearerChallenge } from "./challenge.ts";
import type { Credentials } from "./credentials.ts";
import { protocolError } from "./errors.ts";
import { type HttpClient, type HttpResponse, readAll } from "./http.ts";
import { parseObject, textOf } from "./json.ts";
import { blobOf } from "./oci.ts";
import { withQuery } from "./url.ts";

export interface Token {
  value: string;
  renewAt: number;
}

const DEFAULT_LIFETIME_SECONDS = 60;
/** Renewing early keeps a token from lapsing on its way to the registry. */
const USABLE_SHARE_OF_LIFETIME = 0.8;

/** Asks the token service that a challenge names. Anonymous pulls need a token too. */
export async function requestToken(
  http: HttpClient,
  { realm, service, scopes }: BearerChallenge,
  credentials: Credentials,
): Promise<HttpResponse> {
  if (credentials.identityToken) {
    const form = new URLSearchParams({
      grant_type: "refresh_token",
      refresh_token: credentials.identityToken,
      client_id: "funqy",
      scope: scopes.join(" "),
      ...(service && { service }),
    });
    const body = blobOf("application/x-www-form-urlencoded", Buffer.from(String(form)));
    const response = await http.send({ method: "POST", url: realm, body, confidential: true });
    if (response.status !== 404 && response.status !== 405) return response;
    await response.discard();
  }
  const query = scopes.map((scope): [string, string] => ["scope", scope]);
  if (service) query.push(["service", service]);
  return http.send({ method: "GET", url: withQuery(realm, query), authorization: basicHeader(credentials) });
}

export async function readToken({ body, url }: HttpResponse): Promise<Token> {
  const answer = parseObject(await readAll(body, url.host));
  const value = textOf(answer?.token) ?? textOf(answer?.access_token);
  if (!value || !isHeaderSafe(value)) throw protocolError(url.host, "answered a login without a token");
  const seconds = Number(answer?.expires_in) || DEFAULT_LIFETIME_SECONDS;
  return { value, renewAt: Date.now() + seconds * 1000 * USABLE_SHARE_OF_LIFETIME };
}

export function isHeaderSafe(token: string): boolean {
  return /^[\x21-\x7e]+$/.test(token);
}

export function basicHeader({ login, identityToken }: Credentials): string | undefined {
  const pair = login ? `${login.username}:${login.password}` : identityToken && `<token>:${identityToken}`;
  return pair && `Basic ${Buffer.from(pair).toString("base64")}`;
}
