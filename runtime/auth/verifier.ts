import type { JWTPayload, ProtectedHeaderParameters } from "jose";
import { decodeProtectedHeader } from "jose/decode/protected_header";
import { compactDecrypt } from "jose/jwe/compact/decrypt";
import { jwtVerify } from "jose/jwt/verify";
import type { Log } from "../log.ts";
import { KeyRing } from "./key-ring.ts";
import { type Key, keysFor } from "./keys.ts";
import { badToken } from "./refusals.ts";
import type { JwtSettings } from "./settings.ts";
import type { Claims, User } from "./user.ts";

const MALFORMED = "The token is not a well-formed JWT.";

/** MicroProfile JWT's checks. jose's errors hold the claims, so none leaves this file. */
export class Verifier {
  readonly settings: JwtSettings;
  readonly #verifyKeys: KeyRing;
  readonly #decryptKeys: KeyRing | undefined;

  constructor(settings: JwtSettings, log: Log) {
    this.settings = settings;
    this.#verifyKeys = new KeyRing(settings.verifyKeys, log);
    this.#decryptKeys = settings.decryptKeys && new KeyRing(settings.decryptKeys, log);
  }

  async open(): Promise<void> {
    await Promise.all([this.#verifyKeys.open(), this.#decryptKeys?.open()]);
  }

  async verify(token: string): Promise<User> {
    const signed = this.#decryptKeys ? await this.#decrypt(token, this.#decryptKeys) : token;
    if (signed.split(".").length !== 3) throw badToken("The token is not a signed JWT.");
    const header = headerOf(signed, this.settings.verifyKeys.algorithms);
    const claims = await this.#verifyKeys.use((keys) => this.#claims(signed, keysFor(keys, header)));
    if (!claims) throw badToken("The token is not signed with a key of the issuer.");
    return userOf(claims as Claims);
  }

  async #claims(token: string, keys: Key[]): Promise<JWTPayload | undefined> {
    const { issuer, audiences, tokenAge, clockSkew } = this.settings;
    for (const { key, alg } of keys) {
      try {
        const { payload } = await jwtVerify(token, key, {
          algorithms: [alg],
          issuer,
          audience: audiences,
          maxTokenAge: tokenAge,
          clockTolerance: clockSkew,
          requiredClaims: ["iat", "exp"],
        });
        return payload;
      } catch (error) {
        const { code, claim, reason } = Object(error);
        if (code === "ERR_JWS_SIGNATURE_VERIFICATION_FAILED") continue;
        if (code === "ERR_JWT_EXPIRED")
          throw badToken(`The token ${claim === "iat" ? "is too old" : "has expired"}.`);
        if (code !== "ERR_JWT_CLAIM_VALIDATION_FAILED") throw badToken(MALFORMED);
        throw badToken(`The token's ${claim} claim is ${reason === "missing" ? "missing" : "not accepted"}.`);
      }
    }
    return undefined;
  }

  async #decrypt(token: string, ring: KeyRing): Promise<string> {
    if (token.split(".").length !== 5) throw badToken("The token must be encrypted.");
    const header = headerOf(token, this.settings.decryptKeys?.algorithms ?? []);
    if (String(header.cty).toUpperCase() !== "JWT" || header.enc !== "A256GCM" || "zip" in header) {
      throw badToken("An encrypted token must have cty JWT and enc A256GCM, and no zip.");
    }
    const inner = await ring.use(async (keys: Key[]): Promise<string | undefined> => {
      for (const { key } of keysFor(keys, header)) {
        const result = await compactDecrypt(token, key).catch((): undefined => undefined);
        if (result) return new TextDecoder().decode(result.plaintext);
      }
      return undefined;
    });
    if (inner === undefined) throw badToken("The token cannot be decrypted.");
    return inner;
  }
}

function headerOf(token: string, algorithms: string[]): ProtectedHeaderParameters {
  let header: ProtectedHeaderParameters;
  try {
    header = decodeProtectedHeader(token);
  } catch {
    throw badToken(MALFORMED);
  }
  if (!algorithms.includes(header.alg as string)) throw badToken("The token's algorithm is not accepted.");
  return header;
}

function userOf(claims: Claims): User {
  const name = [claims.upn, claims.preferred_username, claims.sub].find(
    (each) => typeof each === "string" && each !== "",
  );
  if (name === undefined) throw badToken("The token has no upn, preferred_username or sub claim.");
  const roles = [claims.groups].flat().filter((group) => typeof group === "string");
  // The events of a batch share it.
  return Object.freeze({ name, roles: Object.freeze(roles), claims: Object.freeze(claims) });
}
