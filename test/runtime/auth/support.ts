import { generateKeyPairSync, type KeyObject } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { type TestApp, type TestAppOptions, testApp } from "funqy/testing";
import { SignJWT } from "jose";
import { onTestFinished } from "vitest";

export const ISSUER = "https://login.example";
export const now = () => Math.floor(Date.now() / 1000);
export const bearer = (token: string) => ({ authorization: `Bearer ${token}` });
export const pem = (key: KeyObject) =>
  key.export({ type: key.type === "public" ? "spki" : "pkcs8", format: "pem" }) as string;

export function signer(kid: string, alg = "ES256") {
  const pair =
    alg === "ES256"
      ? generateKeyPairSync("ec", { namedCurve: "P-256" })
      : generateKeyPairSync("rsa", { modulusLength: 2048 });
  return {
    ...pair,
    jwk: { ...pair.publicKey.export({ format: "jwk" }), kid },
    sign: (claims: object = {}, header: object = {}) =>
      new SignJWT({ iss: ISSUER, sub: "u-1", iat: now(), exp: now() + 3600, ...claims })
        .setProtectedHeader({ alg, kid, ...header })
        .sign(pair.privateKey),
  };
}

export async function keyServer(keys: object[]) {
  const state = { keys, status: 200, requests: 0 };
  const server = createServer((_request, response) => {
    state.requests++;
    if (state.status === 0) response.destroy();
    else response.writeHead(state.status).end(JSON.stringify({ keys: state.keys }));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/jwks`;
  return Object.assign(state, {
    env: { MP_JWT_VERIFY_PUBLICKEY_LOCATION: url, MP_JWT_VERIFY_ISSUER: ISSUER },
    close: () => server.close().closeAllConnections(),
  });
}

export function appForTest(module: object, options: TestAppOptions): TestApp {
  const app = testApp(module, options);
  onTestFinished(() => app.close());
  return app;
}
