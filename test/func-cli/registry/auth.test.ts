import { inspect } from "node:util";
import { expect, test } from "vitest";
import { parseChallenge } from "../../../func-cli/registry/challenge.ts";
import { failureOf, tempClient, tempRegistry } from "../../support/oci/client.ts";
import { type Call, type MemoryRegistry, refusal } from "../../support/oci/memory-registry.ts";

const auth = btoa("alice:s3cret:pw");
const loggedIn = (host: string, entry: object = { auth }) =>
  tempClient({ docker: { auths: { [host]: entry } } });
const challenge = (header: string) => ({
  ...refusal(401, "UNAUTHORIZED"),
  headers: { "www-authenticate": header },
});

function requireBasic({ headers }: Call) {
  return headers.authorization === `Basic ${auth}` ? undefined : challenge('Basic realm="test"');
}

/** Anyone may pull; only alice may push. `tokens` maps each valid token to the scopes it grants. */
async function bearerRegistry({ service = ',service="test"' } = {}) {
  const [registry, issuer] = [await tempRegistry(), await tempRegistry()];
  const tokens = new Map<string, string[]>();
  issuer.intercept = ({ method, url, headers, body }) => {
    const fields = new URLSearchParams(method === "POST" ? String(body) : url.split("?")[1]);
    const given = fields.get("refresh_token") ?? headers.authorization;
    if (given && ![`Basic ${auth}`, "identity"].includes(given))
      return refusal(401, "DENIED", `bad login ${given}`);
    const scopes = fields.getAll("scope").flatMap((scope) => scope.split(" "));
    const token = `token-${issuer.calls.length}`;
    tokens.set(`Bearer ${token}`, given ? scopes : scopes.map((scope) => scope.replace(",push", "")));
    return { status: 200, body: JSON.stringify({ [method === "POST" ? "access_token" : "token"]: token }) };
  };
  const guard = ({ method, url, headers }: Call) => {
    const needed = `repository:${/^\/v2\/(.+)\/(blobs|manifests)/.exec(url)?.[1]}:${method === "GET" ? "pull" : "pull,push"}`;
    if (tokens.get(headers.authorization ?? "")?.includes(needed)) return undefined;
    return challenge(
      `Bearer realm="http://${issuer.host}/token"${service}${url === "/v2/" ? "" : `,scope="${needed}"`}`,
    );
  };
  registry.intercept = guard;
  return { registry, issuer, tokens, guard };
}

async function expectPush(client: ReturnType<typeof tempClient>, registry: MemoryRegistry) {
  const image = await client.publish(registry.seedBase(), `${registry.host}/fn`);
  expect(registry.manifest("fn", image.digest)).toBeDefined();
}

test.each([
  ['Basic realm="a, Bearer b"', { scheme: "basic" }],
  [
    'Basic realm=x, bearer Realm="https://t.example/",scope="r:a:pull,push r:b:pull"',
    { scheme: "bearer", scopes: ["r:a:pull,push", "r:b:pull"] },
  ],
  [
    'Bearer realm=https://t.example/,service="a\\"b"',
    { service: 'a"b', realm: new URL("https://t.example/") },
  ],
])("reads the challenge %s", (header, expected) => {
  expect(parseChallenge(header)).toMatchObject(expected);
});

test("Basic is used through to the manifest, after one challenge", async () => {
  const registry = await tempRegistry();
  registry.intercept = requireBasic;
  await expectPush(loggedIn(registry.host), registry);
  expect(registry.calls.filter(({ headers }) => !headers.authorization)).toHaveLength(1);
});

test("a registry that challenges only writes is logged in to then", async () => {
  const registry = await tempRegistry();
  registry.intercept = (call) => (call.method === "PUT" ? requireBasic(call) : undefined);
  await expectPush(loggedIn(registry.host), registry);
});

test("an anonymous pull takes one token, and an anonymous push says how to log in", async () => {
  const { registry, issuer } = await bearerRegistry();
  const client = tempClient();
  await client.build(registry.seedBase());
  expect(issuer.calls.map(({ url }) => url)).toEqual([
    "/token?scope=repository%3Abase%2Fnode%3Apull&service=test",
  ]);
  const error = await failureOf(client.publish(registry.seedBase(), `${registry.host}/fn`));
  expect(error.message).toMatch(/^Cannot push to .*\/fn: .* 401 \(unauthorized\)\. Tried without a login/);
  expect(error.hint).toContain(`docker login ${registry.host}`);
});

test.each([
  ["a password", { auth }, undefined],
  ["a password, when the challenge has no service", { auth }, ""],
  ["an identity token", { auth: btoa("0000:"), identitytoken: "identity" }, undefined],
])("tokens are fetched with %s, once for each set of scopes", async (_, entry, service) => {
  const { registry, issuer } = await bearerRegistry({ service });
  await expectPush(loggedIn(registry.host, entry), registry);
  expect(issuer.calls).toHaveLength(3);
});

test("a stored registry token is sent as it is", async () => {
  const { registry, issuer, tokens } = await bearerRegistry();
  tokens.set("Bearer ready", ["repository:base/node:pull", "repository:fn:pull,push"]);
  await expectPush(loggedIn(registry.host, { registrytoken: "ready" }), registry);
  expect(issuer.calls).toEqual([]);
});

test("a token that expires in mid-push is renewed", async () => {
  const { registry, issuer, tokens, guard } = await bearerRegistry();
  let puts = 0;
  registry.intercept = (call) => {
    if (call.method === "PUT" && ++puts === 2) tokens.clear();
    return guard(call);
  };
  await expectPush(loggedIn(registry.host), registry);
  expect(issuer.calls.length).toBeGreaterThan(3);
});

test("a refused login names its source and never its secret, even if the server quotes it", async () => {
  const { registry } = await bearerRegistry();
  const wrong = btoa("alice:wrong-password");
  const client = loggedIn(registry.host, { auth: wrong });
  const error = await failureOf(client.build(registry.seedBase()));
  expect(error.message).toMatch(/Cannot log in .*bad login Basic \*\*\*.* Tried the login in .*config\.json/);
  for (const secret of [wrong, "wrong-password"])
    expect(inspect([error, client.reporter])).not.toContain(secret);
});

test("a redirect to storage keeps its query, and drops the login", async () => {
  const [registry, storage] = [await tempRegistry(), await tempRegistry()];
  const base = registry.seedBase();
  const signed = "/grant?sig=a%2Fb%3D~c";
  const redirect = { status: 307, headers: { location: `http://${storage.host}${signed}` } };
  registry.intercept = (call) => requireBasic(call) ?? (call.url.includes("/blobs/") ? redirect : undefined);
  const { digest } = registry.manifest("base/node", "latest").config;
  storage.intercept = () => ({ status: 200, body: registry.blob("base/node", digest) });
  const client = loggedIn(registry.host);
  await client.build(base);
  expect(storage.calls.map(({ url, headers }) => [url, headers.authorization])).toEqual([
    [signed, undefined],
  ]);
  expect(client.reporter.details.join()).not.toMatch(/grant|sig=/);

  storage.intercept = () => challenge(`Bearer realm="http://${storage.host}/token"`);
  await failureOf(client.build(base));
  expect(storage.calls.map(({ url }) => url)).toEqual([signed, signed]);
});

test("an upload location on another host gets no login", async () => {
  const [registry, storage] = [await tempRegistry(), await tempRegistry()];
  const elsewhere = { status: 202, headers: { location: `http://${storage.host}/upload` } };
  registry.intercept = (call) =>
    requireBasic(call) ??
    (call.method === "POST" ? elsewhere : call.method === "PUT" ? { status: 201 } : undefined);
  storage.intercept = () => ({ status: 201 });
  await loggedIn(registry.host).publish(registry.seedBase(), `${registry.host}/fn`);
  expect(storage.calls.map(({ headers }) => headers.authorization)).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
});

test("an identity token does not follow a redirect to another host", async () => {
  const { registry, issuer } = await bearerRegistry();
  const other = await tempRegistry();
  issuer.intercept = () => ({ status: 307, headers: { location: `http://${other.host}/` } });
  await failureOf(loggedIn(registry.host, { identitytoken: "identity" }).build(registry.seedBase()));
  expect(other.calls).toEqual([]);
});
