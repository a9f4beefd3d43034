import type { ConfigSource } from "../config/source.ts";
import type { KeySource } from "./key-ring.ts";

export interface JwtSettings {
  verifyKeys: KeySource;
  decryptKeys: KeySource | undefined;
  issuer: string;
  audiences: string[] | undefined;
  /** Seconds. */
  tokenAge: number | undefined;
  /** Seconds. */
  clockSkew: number;
  /** The cookie that holds the token. Absent if the Authorization header does. */
  cookie: string | undefined;
}

const KEY = "mp.jwt.verify.publickey";
const LOCATION = "mp.jwt.verify.publickey.location";
const ISSUER = "mp.jwt.verify.issuer";
const DECRYPT_LOCATION = "mp.jwt.decrypt.key.location";
const HEADER = "mp.jwt.token.header";

const SIGNATURES = "RS256 RS384 RS512 PS256 PS384 PS512 ES256 ES384 ES512 EdDSA".split(" ");
const KEY_WRAPS = ["RSA-OAEP", "RSA-OAEP-256"];

/** What is wrong joins the source's problems, which stop the start. */
export function readJwtSettings(source: ConfigSource): JwtSettings {
  const text = (key: string): string | undefined => source.get(key)?.trim() || undefined;

  /** A limit that is set to nothing, as by a variable that is missing, must not pass for no limit. */
  function limit<T>(key: string, value: T | undefined): T | undefined {
    if (value === undefined && source.placeOf(key)) source.missing(key);
    return value;
  }

  function list(key: string, allowed?: string[]): string[] | undefined {
    const items = limit(key, source.list(key))
      ?.map((item) => item.trim())
      .filter(Boolean);
    if (items?.length === 0) source.refuse(key, "is a list with nothing in it");
    if (allowed && items?.some((item) => !allowed.includes(item))) {
      source.refuse(key, `must be one or more of ${allowed.join(", ")}`);
    }
    return items;
  }

  function seconds(key: string): number | undefined {
    const value = limit(key, text(key));
    if (value === undefined) return undefined;
    if (!/^\d{1,10}$/.test(value)) source.refuse(key, "must be a whole number of seconds");
    return Number(value);
  }

  const [key, location, issuer] = [KEY, LOCATION, ISSUER].map(text);
  if (key && location) source.report(`${KEY} and ${LOCATION} are both set. Keep one.`);
  if (!key && !location) {
    source.report(`${withVariable(KEY)} or ${withVariable(LOCATION)} must give the issuer's public key.`);
  }
  if (!issuer) source.missing(ISSUER);
  const header = text(HEADER)?.toLowerCase() ?? "authorization";
  if (header !== "authorization" && header !== "cookie")
    source.refuse(HEADER, "must be Authorization or Cookie");
  const decryptLocation = limit(DECRYPT_LOCATION, text(DECRYPT_LOCATION));
  const keyWraps = list("mp.jwt.decrypt.key.algorithm", KEY_WRAPS) ?? KEY_WRAPS;

  return {
    verifyKeys: {
      setting: location ? LOCATION : KEY,
      value: location ?? key ?? "",
      isLocation: location !== undefined,
      use: "sig",
      algorithms: list(`${KEY}.algorithm`, SIGNATURES) ?? ["RS256", "ES256"],
    },
    decryptKeys: decryptLocation
      ? {
          setting: DECRYPT_LOCATION,
          value: decryptLocation,
          isLocation: true,
          use: "enc",
          algorithms: keyWraps,
        }
      : undefined,
    issuer: issuer ?? "",
    audiences: list("mp.jwt.verify.audiences"),
    tokenAge: seconds("mp.jwt.verify.token.age"),
    clockSkew: seconds("mp.jwt.verify.clock.skew") ?? 0,
    cookie: header === "cookie" ? (text("mp.jwt.token.cookie") ?? "Bearer") : undefined,
  };
}

function withVariable(key: string): string {
  return `${key} (${key.replaceAll(".", "_").toUpperCase()})`;
}
