import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { connect } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { checkCluster } from "../../func-cli/cluster/index.ts";
import { connectTo, failureOf, startServer } from "../func-cli/cluster/strict-cluster.ts";
import { makeCertificates } from "../support/kube/http/certificates.ts";
import { kafkaSource, SERVING, service, trigger } from "../support/kube/samples.ts";
import { tempDir } from "../support/temp.ts";

test("discovery tells versions apart", async () => {
  const { cluster } = await connectTo(await startServer({ without: ["sources.knative.dev/v1"] }));
  const serves = await cluster.discover();
  expect(serves(SERVING, "Service")).toBe(true);
  expect(serves("sources.knative.dev/v1beta1", "KafkaSource")).toBe(true);
  expect(serves("sources.knative.dev/v1", "KafkaSource")).toBe(false);
});

test("the check names everything to install, and only reads", async () => {
  const server = await startServer({ without: ["eventing.knative.dev", "kafkasources.sources.knative.dev"] });
  const { cluster } = await connectTo(server);
  expect(await failureOf(checkCluster(cluster, [service(), trigger(), kafkaSource()]))).toMatch(
    /not serve Trigger .*, KafkaSource .*\nInstall Knative Eventing .* Install Knative's Kafka source/,
  );
  expect(new Set(server.requests.map(({ method }) => method))).toEqual(new Set(["GET"]));
});

test("the check finds a missing namespace, unless namespaces may not be read", async () => {
  const server = await startServer();
  const { cluster } = await connectTo(server);
  const resources = [service({ metadata: { namespace: "shop" } })];
  expect(await failureOf(checkCluster(cluster, resources))).toContain("kubectl create namespace shop");
  server.intercept(({ path }) => path === "/api/v1/namespaces/shop" && { status: 403, body: {} });
  await expect(checkCluster(cluster, resources)).resolves.toBeUndefined();
});

test("a cluster that is down", async () => {
  const server = await startServer();
  const { cluster } = await connectTo(server);
  await server.close();
  expect(await failureOf(cluster.discover())).toMatch(/Cannot reach .*"test".*connection was refused/);
});

test.each([
  ["a wrong token", { user: { token: "dummy-token" } }, /did not accept the credentials.*\n.*Log in/],
  ["a token that is no header value", { user: { token: "dummy-token\nx" } }, /credentials .* cannot be used/],
  ["a missing token file", { user: { tokenFile: "absent" } }, /absent, which the kubeconfig names/],
  [
    "a garbled client key",
    { user: { "client-certificate-data": "eA==", "client-key-data": "eA==" } },
    /cannot be used/,
  ],
  [
    "no CA",
    { cluster: { "certificate-authority-data": undefined } },
    /not trusted.*\n.*certificate-authority/,
  ],
  [
    "another server name",
    { cluster: { "tls-server-name": "other.test" } },
    /not trusted.*\n.*tls-server-name/,
  ],
])("%s is explained", async (_, changes, explanation) => {
  const { cluster } = await connectTo(await startServer(), changes);
  const text = await failureOf(cluster.discover());
  expect(text).toMatch(explanation);
  expect(text).not.toContain("dummy-token");
});

test("another CA's certificate is refused before the token is sent, unless verification is off", async () => {
  const server = await startServer();
  const { ca } = await makeCertificates(tempDir());
  const wrong = await connectTo(server, { cluster: { "certificate-authority-data": btoa(ca) } });
  expect(await failureOf(wrong.cluster.discover())).toContain("not trusted");
  expect(server.requests).toEqual([]);
  const insecure = { "certificate-authority-data": undefined, "insecure-skip-tls-verify": true };
  const { cluster } = await connectTo(server, { cluster: insecure });
  expect((await cluster.discover())(SERVING, "Service")).toBe(true);
});

test("a plugin on PATH runs once for parallel requests, and again when its token is refused", async () => {
  const server = await startServer();
  const dir = tempDir();
  const script = `#!/bin/sh
[ -f "$RUNS" ] || TOKEN=revoked
echo run >> "$RUNS"
echo '{"status":{"token":"'$TOKEN'"}}'`;
  writeFileSync(join(dir, "login"), script, { mode: 0o755 });
  const { cluster } = await connectTo(server, {
    user: { exec: { command: "login", env: [{ name: "TOKEN", value: server.token }] } },
    env: { PATH: dir, RUNS: join(dir, "runs") },
  });
  await Promise.all([cluster.discover(), checkCluster(cluster, [service(), trigger()])]);
  expect(readFileSync(join(dir, "runs"), "utf8")).toBe("run\nrun\n");
});

test("a token file is read again once rotated, and impersonation is passed on", async () => {
  const server = await startServer();
  const tokenFile = join(tempDir({ token: "old-token" }), "token");
  const { cluster } = await connectTo(server, { user: { tokenFile, as: "ann", "as-groups": ["dev"] } });
  server.intercept(() => writeFileSync(tokenFile, `${server.token}\n`));
  await cluster.discover();
  expect(server.requests.at(-1)).toMatchObject({
    status: 200,
    headers: { "impersonate-user": "ann", "impersonate-group": "dev" },
  });
});

test("proxy-url carries the requests, through one tunnel", async () => {
  const server = await startServer();
  const { host, port } = new URL(server.url);
  const tunnels: string[] = [];
  const proxy = createServer().on("connect", (request, socket) => {
    tunnels.push(request.url!);
    const upstream = connect(Number(port), "127.0.0.1").on("error", () => socket.destroy());
    socket.on("error", () => upstream.destroy()).write("HTTP/1.1 200 OK\r\n\r\n");
    socket.pipe(upstream).pipe(socket);
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void proxy.close());
  const { cluster } = await connectTo(server, {
    cluster: { "proxy-url": `http://127.0.0.1:${(proxy.address() as any).port}` },
  });
  expect(await cluster.serves(service())).toBe(true);
  expect(await cluster.serves(trigger())).toBe(true);
  expect(tunnels).toEqual([host]);
});
