import type { CryptoKey } from "jose";
import { importJWK, importPKCS8, importSPKI, importX509 } from "jose/key/import";
import { BadKeys, isPrivate, type KeyEntry, parseKeys } from "./key-text.ts";

/** Web Crypto binds a key to one algorithm, so a key that serves several is here once for each. */
export interface Key {
  kid: string | undefined;
  alg: string;
  key: CryptoKey;
}

/** `sig` keys verify and are public. `enc` keys decrypt and are private. */
export type KeyUse = "sig" | "enc";

const MIN_RSA_BITS = 2048;

/** Keys for other uses and algorithms are passed over, since an issuer's set holds those too. */
export async function importKeys(text: string, use: KeyUse, algorithms: string[]): Promise<Key[]> {
  const entries = parseKeys(text);
  if (use === "sig" && entries.some(isPrivate)) {
    throw new BadKeys("holds a private or secret key. Give the issuer's public key");
  }
  const fitting = use === "enc" ? entries.filter(isPrivate) : entries;
  if (fitting.length === 0) throw new BadKeys("holds no private key");
  const imports = fitting.flatMap((entry) => algorithms.map((alg) => importKey(entry, use, alg)));
  const keys = (await Promise.all(imports)).filter((key) => key !== undefined);
  if (keys.length > 0) return keys;
  const pem = use === "sig" ? "PUBLIC KEY or CERTIFICATE" : "PRIVATE KEY";
  throw new BadKeys(
    `holds no key for ${algorithms.join(" or ")}. A PEM must begin with ${pem}, and RSA needs ${MIN_RSA_BITS} bits`,
  );
}

/** A key with no id, such as a PEM, is tried whichever id the token names. */
export function keysFor(keys: Key[], { alg, kid }: { alg?: unknown; kid?: unknown }): Key[] {
  return keys.filter((key) => key.alg === alg && (kid === undefined || (key.kid ?? kid) === kid));
}

async function importKey(entry: KeyEntry, use: KeyUse, alg: string): Promise<Key | undefined> {
  const jwk = "jwk" in entry ? entry.jwk : undefined;
  if ((jwk?.use ?? use) !== use || (jwk?.alg ?? alg) !== alg) return undefined;
  const key = await cryptoKey(entry, use, alg).catch((): undefined => undefined);
  if (!key || key instanceof Uint8Array) return undefined;
  const { modulusLength = MIN_RSA_BITS } = key.algorithm as { modulusLength?: number };
  const isUsable = modulusLength >= MIN_RSA_BITS && key.usages.includes(use === "sig" ? "verify" : "decrypt");
  return isUsable ? { kid: jwk?.kid, alg, key } : undefined;
}

function cryptoKey(entry: KeyEntry, use: KeyUse, alg: string): Promise<CryptoKey | Uint8Array> {
  if ("jwk" in entry) {
    // Tools write `unwrapKey` for a decryption key, and jose asks Web Crypto to `decrypt`.
    return importJWK(use === "enc" ? { ...entry.jwk, key_ops: undefined } : entry.jwk, alg);
  }
  if (use === "enc") return importPKCS8(entry.pem, alg);
  return (entry.label === "CERTIFICATE" ? importX509 : importSPKI)(entry.pem, alg);
}
