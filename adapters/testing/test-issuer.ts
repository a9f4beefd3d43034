import type { User } from "../../runtime/auth/user.ts";

export interface TestIssuer {
  /** The settings that make an app trust it: `testApp(module, { env: issuer.env })`. */
  readonly env: Record<string, string>;
  /** A signed token for `tester`, good for an hour. `claims` adds and replaces; `undefined` removes. */
  token(claims?: Record<string, unknown>): Promise<string>;
  /** The same token in an Authorization header. */
  headers(claims?: Record<string, unknown>): Promise<Record<string, string>>;
}

const ISSUER = "https://issuer.test";

/** Signs real tokens, with a key that exists only in this process. */
export async function testIssuer(): Promise<TestIssuer> {
  // Only tests of protected functions pay for jose.
  const { exportSPKI, generateKeyPair, SignJWT } = await import("jose");
  const { publicKey, privateKey } = await generateKeyPair("ES256");
  const token = (claims: Record<string, unknown> = {}): Promise<string> =>
    new SignJWT({ ...usualClaims("tester"), ...claims })
      .setProtectedHeader({ alg: "ES256" })
      .sign(privateKey);
  return {
    env: { MP_JWT_VERIFY_PUBLICKEY: await exportSPKI(publicKey), MP_JWT_VERIFY_ISSUER: ISSUER },
    token,
    headers: async (claims): Promise<Record<string, string>> => ({
      authorization: `Bearer ${await token(claims)}`,
    }),
  };
}

/** For calling a protected function directly: `testContext({ user: testUser({ roles }) })`. */
export function testUser({
  name = "tester",
  roles = [],
  claims,
}: {
  name?: string;
  roles?: string[];
  claims?: Record<string, unknown>;
} = {}): User {
  return { name, roles, claims: { ...usualClaims(name), groups: roles, ...claims } };
}

function usualClaims(sub: string): User["claims"] {
  const iat = Math.floor(Date.now() / 1000);
  return { iss: ISSUER, sub, iat, exp: iat + 3600 };
}
