import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { Funq } from "funqy";
import { Authenticated } from "funqy/auth";
import { CompactEncrypt, SignJWT, UnsecuredJWT } from "jose";
import { afterAll, afterEach, expect, onTestFinished, test, vi } from "vitest";
import { BadKeys, parseKeys } from "../../../runtime/auth/key-text.ts";
import { tokenOf } from "../../../runtime/auth/token.ts";
import { findFunctions } from "../../../runtime/functions/discover.ts";
import { appForTest, bearer, ISSUER, keyServer, now, pem, signer } from "./support.ts";

const rsa = signer("r", "RS256");
const ec = signer("e");
const module = { me: Funq(Authenticated((_input, { user }) => user)) };
const KEY = "MP_JWT_VERIFY_PUBLICKEY";
const LOCATION = `${KEY}_LOCATION`;
const jwks = JSON.stringify({ keys: [{ ...ec.jwk, kid: "x", use: "enc" }, rsa.jwk, ec.jwk] });
const base64url = (text: string) => Buffer.from(text).toString("base64url");

const folder = mkdtempSync(join(tmpdir(), "funqy-auth-"));
afterAll(() => rmSync(folder, { recursive: true }));
afterEach(() => void vi.useRealTimers());
function file(name: string, content: string | Buffer) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}
function pass(seconds: number) {
  vi.setSystemTime(Date.now() + seconds * 1000);
}
function appWith(env: Record<string, string>) {
  const base = { MP_JWT_VERIFY_ISSUER: ISSUER, ...(!(LOCATION in env) && { [KEY]: jwks }) };
  const app = appForTest(module, { platform: "fetch", env: { ...base, ...env } });
  const call = async (token: string | Promise<string>) => app.call("me", 1, { headers: bearer(await token) });
  return { app, call, status: async (token: string | Promise<string>) => (await call(token)).status };
}

test.each(
  Object.entries({
    PEM: { [KEY]: pem(rsa.publicKey) },
    "PEM on one line": { [KEY]: pem(rsa.publicKey).replaceAll("\n", "\\n") },
    "PEM with no armour": { [KEY]: pem(rsa.publicKey).replace(/-.*-/g, "") },
    "two PEMs": { [KEY]: pem(ec.publicKey) + pem(rsa.publicKey) },
    JWK: { [KEY]: JSON.stringify(rsa.jwk) },
    JWKS: { [KEY]: jwks },
    "base64url JWK": { [KEY]: base64url(JSON.stringify(rsa.jwk)) },
    "base64url JWKS": { [KEY]: base64url(jwks) },
    "file URL": { [LOCATION]: `file://${file("bom.json", `\ufeff${jwks}`)}` },
    "UTF-16 file": {
      [LOCATION]: file(
        "16.pem",
        Buffer.from(`\ufeff${pem(rsa.publicKey).replaceAll("\n", "\r\n")}`, "utf16le"),
      ),
    },
  }),
)("the key may be: %s", async (_name, env) => {
  expect(await appWith(env).status(rsa.sign())).toBe(200);
});

test.each<[Record<string, string>, RegExp]>([
  [{ [KEY]: "", MP_JWT_VERIFY_ISSUER: "" }, /mp\.jwt\.verify\.publickey .*mp\.jwt\.verify\.issuer/s],
  [{ [KEY]: pem(rsa.privateKey) }, /mp\.jwt\.verify\.publickey holds a private/],
  [{ [KEY]: JSON.stringify(ec.privateKey.export({ format: "jwk" })) }, /publickey holds a private/],
  [{ [KEY]: '{"kty":"oct","k":"c2VjcmV0"}' }, /publickey holds a private or secret/],
  [{ [KEY]: "nonsense!" }, /publickey holds no PEM/],
  [{ [KEY]: jwks, [LOCATION]: "key.pem" }, /both set/],
  [{ [LOCATION]: join(folder, "absent") }, /publickey\.location names a file that cannot be read/],
  [{ [KEY]: pem(rsa.publicKey), [`${KEY}_ALGORITHM`]: "ES256" }, /no key for ES256/],
  [{ [`${KEY}_ALGORITHM`]: "HS256" }, /publickey\.algorithm.* must be/],
  [{ MP_JWT_VERIFY_TOKEN_AGE: "soon" }, /token\.age.* must be/],
  [{ MP_JWT_VERIFY_AUDIENCES: "," }, /audiences.* is a list with nothing/],
  [{ MP_JWT_VERIFY_AUDIENCES: "" }, /audiences.* is empty/],
  [{ MP_JWT_TOKEN_HEADER: "X-Token" }, /token\.header.* must be/],
  [{ MP_JWT_DECRYPT_KEY_LOCATION: file("public.pem", pem(rsa.publicKey)) }, /location holds no private key/],
])("start-up fails, case %#", async (env, message) => {
  const start = async () =>
    appForTest(module, {
      env: { MP_JWT_VERIFY_ISSUER: ISSUER, ...(!(LOCATION in env) && { [KEY]: jwks }), ...env },
    }).call("me");
  const error = await start().catch((error) => error);
  expect(error.message).toMatch(message);
  expect(error.message).not.toMatch(/MII|c2VjcmV0/);
});

test("reading markers needs no settings", () => {
  expect(findFunctions(module).map(({ name }) => name)).toEqual(["me"]);
});

const AUDIENCES = { MP_JWT_VERIFY_AUDIENCES: "a, b" };
test.each<[object, Record<string, string>, number]>([
  [{ iss: "https://other.example" }, {}, 401],
  [{ iss: undefined }, {}, 401],
  [{ iat: undefined }, {}, 401],
  [{ exp: undefined }, {}, 401],
  [{ sub: undefined }, {}, 401],
  [{ nbf: now() + 600 }, {}, 401],
  [{ exp: now() - 5 }, {}, 401],
  [{ exp: now() - 5 }, { MP_JWT_VERIFY_CLOCK_SKEW: "600" }, 200],
  [{ iat: now() - 100 }, { MP_JWT_VERIFY_TOKEN_AGE: "50" }, 401],
  [{ iat: now() - 100 }, { MP_JWT_VERIFY_TOKEN_AGE: "900" }, 200],
  [{ aud: ["x", "b"] }, AUDIENCES, 200],
  [{ aud: "x" }, AUDIENCES, 401],
  [{}, AUDIENCES, 401],
  [{}, { [`${KEY}_ALGORITHM`]: "RS256" }, 401],
])("claims %j under %j get %i", async (claims, env, status) => {
  expect(await appWith(env).status(ec.sign(claims))).toBe(status);
});

test("the user has a name, roles and claims", async () => {
  const { call } = appWith({});
  const claims = { preferred_username: "p", groups: ["a", 1], tenant: "t" };
  expect((await call(ec.sign(claims))).data).toMatchObject({ name: "p", roles: ["a"], claims });
  expect((await call(ec.sign({ ...claims, upn: "u" }))).data).toMatchObject({ name: "u" });
});

test("a token that the issuer did not sign gets 401", async () => {
  const { status } = appWith({ [KEY]: pem(rsa.publicKey) });
  const claims = { iss: ISSUER, sub: "u", iat: now(), exp: now() + 600 };
  const [header, , signature] = (await rsa.sign()).split(".");
  for (const token of [
    new UnsecuredJWT(claims).encode(),
    new SignJWT(claims).setProtectedHeader({ alg: "HS256" }).sign(Buffer.from(pem(rsa.publicKey))),
    ec.sign({}, { jwk: ec.jwk }),
    `${header}.${base64url(JSON.stringify(claims))}.${signature}`,
    `${header}.!.!`,
    "a.b.c",
    "opaque",
  ]) {
    expect(await status(token)).toBe(401);
  }
});

test("a cookie replaces the header", async () => {
  const { app, status } = appWith({ MP_JWT_TOKEN_HEADER: "Cookie", MP_JWT_TOKEN_COOKIE: "jwt" });
  const cookie = `xjwt=1; jwt=${await ec.sign()}`;
  expect((await app.call("me", 1, { headers: { cookie } })).status).toBe(200);
  expect(await status(ec.sign())).toBe(401);
});

test("with a decryption key, a token must be signed and then encrypted", async () => {
  const { status } = appWith({ MP_JWT_DECRYPT_KEY_LOCATION: file("private.pem", pem(rsa.privateKey)) });
  const encrypt = (text: string, header: object = {}) =>
    new CompactEncrypt(Buffer.from(text))
      .setProtectedHeader({ alg: "RSA-OAEP-256", enc: "A256GCM", cty: "JWT", ...header })
      .encrypt(rsa.publicKey);
  const signed = await ec.sign();
  expect(await status(encrypt(signed))).toBe(200);
  expect(await status(encrypt(signed, { alg: "RSA-OAEP" }))).toBe(200);
  expect(await status(encrypt(signed, { enc: "A128GCM" }))).toBe(401);
  expect(await status(signed)).toBe(401);
  expect(await status(encrypt(Buffer.from(signed.split(".")[1]!, "base64url").toString()))).toBe(401);
  expect(await appWith({}).status(encrypt(signed))).toBe(401);
});

test("a key server's rotation and outage, with bounded fetching", async () => {
  const server = await keyServer([ec.jwk]);
  onTestFinished(server.close);
  const { status } = appWith(server.env);
  const next = signer("next");
  pass(0);
  expect(await status(ec.sign())).toBe(200);
  pass(6);
  const strangers = Array.from({ length: 10 }, (_, index) => status(next.sign({}, { kid: `k${index}` })));
  expect(new Set(await Promise.all(strangers))).toEqual(new Set([401]));
  expect([await status(next.sign()), server.requests]).toEqual([401, 2]);

  server.keys = [next.jwk];
  pass(6);
  expect([await status(next.sign()), await status(ec.sign())]).toEqual([200, 401]);

  server.status = 0;
  pass(6);
  expect([await status(ec.sign()), await status(next.sign())]).toEqual([503, 200]);
  pass(301);
  expect([await status(next.sign()), await status(next.sign()), server.requests]).toEqual([503, 503, 5]);
  server.status = 200;
  pass(6);
  expect(await status(next.sign())).toBe(200);
});

test("a rotated file takes effect", async () => {
  const { status } = appWith({ [LOCATION]: file("rotating.pem", pem(rsa.publicKey)) });
  expect(await status(ec.sign())).toBe(401);
  file("rotating.pem", pem(ec.publicKey));
  pass(6);
  expect([await status(ec.sign()), await status(rsa.sign())]).toEqual([200, 401]);
});

test("any text gives keys or a clear error", () => {
  const damaged = fc
    .tuple(fc.constantFrom(jwks, base64url(jwks), pem(ec.publicKey)), fc.nat(300), fc.string())
    .map(([text, at, extra]) => text.slice(0, at) + extra + text.slice(at + 1));
  const holds = (text: string) => {
    try {
      return parseKeys(text).length > 0;
    } catch (error) {
      return error instanceof BadKeys;
    }
  };
  fc.assert(fc.property(fc.oneof(fc.string(), fc.json(), damaged), holds), { seed: 1, numRuns: 300 });
});

test("the cookie is found among any others", () => {
  const others = fc.array(fc.stringMatching(/^[a-z]{1,3}(jwt)?x?=[\w=]{0,9}$/).map((pair) => `_${pair}`));
  const holds = (before: string[], after: string[]) =>
    tokenOf({ headers: { cookie: [...before, "jwt=t", ...after].join("; ") } } as any, "jwt") === "t";
  fc.assert(fc.property(others, others, holds), { seed: 1 });
});
