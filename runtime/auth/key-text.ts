import type { JWK } from "jose";
import { decode } from "jose/base64url";

/** What is wrong with some keys, as the end of a sentence about their setting. Never their text. */
export class BadKeys extends Error {}

/** One key, as it was written. */
export type KeyEntry = { pem: string; label: string } | { jwk: JWK };

const NOT_A_KEY = "holds no PEM, JWK or JWKS, plain or in base64url";
const PEM_BLOCK = /-----BEGIN ([A-Z0-9 ]{1,40})-----([^-]*)-----END \1-----/g;

export function parseKeys(text: string): KeyEntry[] {
  const entries = plainKeys(text) ?? encodedKeys(text.replace(/\s/g, ""));
  if (entries.length === 0) throw new BadKeys(NOT_A_KEY);
  return entries;
}

export function isPrivate(entry: KeyEntry): boolean {
  return "pem" in entry ? entry.label.includes("PRIVATE") : "d" in entry.jwk || "k" in entry.jwk;
}

function plainKeys(text: string): KeyEntry[] | undefined {
  if (text.trimStart().startsWith("{")) return jsonKeys(text);
  if (!text.includes("-----BEGIN ")) return undefined;
  // A PEM in a variable often has its line ends written out.
  return [...text.matchAll(PEM_BLOCK)].map(([, label = "", body = ""]) =>
    pemEntry(label, body.replace(/\\[rn]|\s/g, "")),
  );
}

function encodedKeys(text: string): KeyEntry[] {
  let bytes: Uint8Array;
  try {
    bytes = decode(text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", ""));
  } catch {
    return [];
  }
  // A DER sequence: a PEM with no armour, which is how Keycloak shows a realm's key.
  if (bytes[0] === 0x30) return [pemEntry("PUBLIC KEY", text)];
  return plainKeys(new TextDecoder().decode(bytes)) ?? [];
}

function pemEntry(label: string, body: string): KeyEntry {
  return { label, pem: `-----BEGIN ${label}-----\n${body}\n-----END ${label}-----` };
}

function jsonKeys(text: string): KeyEntry[] {
  let json: { keys?: unknown };
  try {
    json = JSON.parse(text.trim());
  } catch {
    // The parser's own message quotes the text.
    throw new BadKeys("holds JSON that is not valid");
  }
  const members: unknown[] = Array.isArray(json.keys) ? json.keys : [json];
  return members.filter((jwk): jwk is JWK => typeof Object(jwk).kty === "string").map((jwk) => ({ jwk }));
}
