import { X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { inspect } from "node:util";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { failureOf, tempClient, tempRegistry } from "../support/oci/client.ts";
import { startRegistry, type TestRegistry } from "../support/oci/index.ts";
import { startProxy } from "../support/oci/proxy.ts";
import { run } from "../support/oci/tools.ts";
import { type Files, makeDir, removeDir, tempDir } from "../support/temp.ts";

/** bcrypt of "s3cret-pw". */
const htpasswd = "alice:$2b$04$aaaaaaaaaaaaaaaaaaaaaeeT9zXBoN4/eLVM/.6v2//ZpbqkMKguK\n";
const NAME = "registry.test";
const dir = makeDir();
const ca = join(dir, "ca.crt");
const tls = { certificate: join(dir, "leaf.crt"), key: join(dir, "leaf.key") };
let registry: TestRegistry;
let pushes = 0;

beforeAll(async () => {
  const request = "req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256".split(" ");
  const caKey = join(dir, "ca.key");
  await run("openssl", [...request, "-subj", "/CN=ca", "-keyout", caKey, "-out", ca]);
  const leaf = [
    "-subj",
    "/CN=leaf",
    "-addext",
    `subjectAltName=DNS:${NAME},IP:127.0.0.1`,
    "-CA",
    ca,
    "-CAkey",
    caKey,
  ];
  await run("openssl", [...request, ...leaf, "-keyout", tls.key, "-out", tls.certificate]);
  registry = await startRegistry({ htpasswd, tls });
});
afterAll(() => registry.close().then(() => removeDir(dir)));

async function push(host: string, env: NodeJS.ProcessEnv, files: Files = {}, insecure = false) {
  const config = JSON.stringify({ auths: { [host]: { auth: btoa("alice:s3cret-pw") } } });
  const HOME = tempDir({ ".docker/config.json": config, ...files });
  const client = tempClient({ env: { HOME, ...env }, insecure });
  const name = `fn${++pushes}`;
  const { digest } = await client.publish((await tempRegistry()).seedBase(), `${host}/${name}`);
  return { name, digest, reporter: client.reporter };
}

async function expectStored({ name, digest }: Awaited<ReturnType<typeof push>>) {
  const flags = ["--tls-verify=false", "--creds=alice:s3cret-pw"];
  expect(
    JSON.parse(await run("skopeo", ["inspect", ...flags, `docker://${registry.host}/${name}`])).Digest,
  ).toBe(digest);
}

test.each(["NODE_EXTRA_CA_CERTS", "SSL_CERT_FILE"])("a CA in %s is trusted", async (variable) => {
  await expectStored(await push(registry.host, { [variable]: ca }));
});

test.each<[string, string, (pem: string) => string | Buffer]>([
  [".docker", "PEM", (pem) => pem],
  [".config/docker", "DER", (pem) => new X509Certificate(pem).raw],
  [
    ".config/containers",
    "UTF-16 with CRLF",
    (pem) => Buffer.from(`\uFEFF${pem.replaceAll("\n", "\r\n")}`, "utf16le"),
  ],
])("a CA in %s/certs.d, saved as %s, is trusted", async (folder, _, save) => {
  const files = { [`${folder}/certs.d/${registry.host}/ca.crt`]: save(readFileSync(ca, "utf8")) };
  await expectStored(await push(registry.host, {}, files));
});

test("another host's CA is not trusted, and the error says where it belongs", async () => {
  const error = await failureOf(
    push(registry.host, {}, { ".docker/certs.d/other.test/ca.crt": readFileSync(ca) }),
  );
  expect(error.message).toContain("is not trusted");
  expect(error.hint).toContain(`~/.docker/certs.d/${registry.host}/ca.crt`);
});

test("a CA file that holds none is warned of", async () => {
  const { reporter } = await push(registry.host, { NODE_EXTRA_CA_CERTS: ca, SSL_CERT_FILE: tls.key });
  expect(reporter.warnings).toEqual([`Cannot use the CA file ${tls.key}: it holds no certificate.`]);
});

test("a client certificate in certs.d is presented", async () => {
  const { host, close } = await startRegistry({ tls: { ...tls, clientcas: [ca] } });
  onTestFinished(close);
  const env = { SSL_CERT_FILE: ca };
  expect((await failureOf(push(host, env))).hint).toContain("client.cert");
  const cert = { [`.docker/certs.d/${host}/client.cert`]: readFileSync(tls.certificate) };
  expect((await failureOf(push(host, env, cert))).hint).toContain("client.key");
  await push(host, env, { ...cert, [`.docker/certs.d/${host}/client.key`]: readFileSync(tls.key) });
});

test.each(["http", "https"])(
  "a push goes through an %s proxy with a login, and reuses its tunnels",
  async (scheme) => {
    const proxy = await startProxy(
      { [`${NAME}:443`]: registry.host },
      { login: "bob:p@ss/s3cret", ...(scheme === "https" && { tls }) },
    );
    const env = {
      HTTPS_PROXY: `${scheme}://bob:p%40ss%2Fs3cret@${proxy.host}`,
      NO_PROXY: "other.test",
      SSL_CERT_FILE: ca,
    };
    const pushed = await push(NAME, { ...env, HTTP_PROXY: env.HTTPS_PROXY });
    await expectStored(pushed);
    expect(new Set(proxy.asked)).toEqual(new Set([`${NAME}:443`]));
    expect(proxy.asked.length).toBeLessThanOrEqual(3);
    expect(inspect(pushed.reporter)).not.toContain("s3cret");
  },
);

test("plain HTTP is forwarded by HTTP_PROXY", async () => {
  const plain = await tempRegistry();
  const proxy = await startProxy(
    { [`${NAME}:80`]: plain.host, [`${NAME}:443`]: plain.host },
    { login: "bob:pw" },
  );
  const through = (login: string) =>
    push(NAME, { https_proxy: `bob:pw@${proxy.host}`, http_proxy: `${login}@${proxy.host}` }, {}, true);
  const { name, digest } = await through("bob:pw");
  expect(plain.manifest(name, digest)).toBeDefined();
  expect((await failureOf(through("bob:wrong"))).message).toMatch(/^The proxy .* answered 407/);
});

test.each([
  [NAME, "http://bob:s3cret-wrong@HOST", ca, /proxy \S+ answered 407.*valid login/],
  [NAME, "http://bob:s3cret@HOST", undefined, /certificate of registry.test is not trusted/],
  ["misnamed.test", "http://bob:s3cret@HOST", ca, /for another name/],
  ["blocked.test", "http://bob:s3cret@HOST", ca, /answered 403 when asked for blocked.test.*NO_PROXY/],
  [NAME, "socks5://bob:s3cret@HOST", ca, /HTTPS_PROXY is not the URL/],
])("%s through %s fails with its cause (%#)", async (host, address, SSL_CERT_FILE, cause) => {
  const routes = { [`${NAME}:443`]: registry.host, "misnamed.test:443": registry.host };
  const proxy = await startProxy(routes, { login: "bob:s3cret" });
  const error = await failureOf(
    push(host, { HTTPS_PROXY: address.replace("HOST", proxy.host), SSL_CERT_FILE }),
  );
  expect(`${error.message} ${error.hint}`).toMatch(cause);
  expect(inspect(error)).not.toContain("s3cret");
});

test("a proxy that is down is blamed, not the registry", async () => {
  const down = await tempRegistry();
  await down.close();
  const { message } = await failureOf(push(NAME, { HTTPS_PROXY: down.host }));
  expect(message).toBe(`Cannot reach ${NAME} through the proxy ${down.host}: the connection was refused.`);
});
