import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { connect } from "../../func-cli/cluster/index.ts";
import { deleteParts } from "../../func-cli/operate/delete.ts";
import { findParts } from "../../func-cli/operate/parts.ts";
import { knativeDiscovery } from "../../runtime/discovery/providers/knative.ts";
import { kubernetesDiscovery } from "../../runtime/discovery/providers/kubernetes.ts";
import { start } from "../func-cli/bundle/built.ts";
import { failureOf, startServer } from "../func-cli/cluster/strict-cluster.ts";
import { deployRig } from "../support/deploy-rig.ts";
import { knativeService, providerContext, slice } from "../support/kube/discovery.ts";
import { rawClient } from "../support/kube/raw-client.ts";
import { resource } from "../support/kube/samples.ts";
import { tempDir, writeFiles } from "../support/temp.ts";

// A pod's account lies at a fixed path. Here it is a folder of the test's.
vi.mock("../../runtime/discovery/providers/kubernetes-api/access.ts", async (original) => {
  const { findAccess }: any = await original();
  return { findAccess: (host, env) => findAccess(host, env, env.ACCOUNT_DIR) };
});

const RBAC = "rbac.authorization.k8s.io/v1";
const SLICE = ["discovery.k8s.io/v1", "EndpointSlice", "default"] as const;
const namespaces = ["default", "shop"];
const soon = (read) => expect.poll(read, { interval: 5, timeout: 5000 });
const addresses = (instances) => instances?.map(({ host, port }) => `${host} ${port}`).sort();

function podEnv(server, token = server.token) {
  const { hostname, port } = new URL(server.url);
  const ACCOUNT_DIR = tempDir({ token: `${token}\n`, "ca.crt": server.ca, namespace: "default" });
  return { KUBERNETES_SERVICE_HOST: hostname, KUBERNETES_SERVICE_PORT: port, ACCOUNT_DIR };
}

function discover(env, keys: any = {}, name?) {
  const context = providerContext({ "watch-retry-interval": "5ms", ...keys }, env, name);
  const discovery = (keys.type === "knative" ? knativeDiscovery : kubernetesDiscovery)(context);
  let pushed: any;
  const stop = discovery.watch((instances) => {
    pushed = instances;
  });
  onTestFinished(stop);
  const lookup = async () => addresses(await discovery.lookup(AbortSignal.timeout(5000)));
  return { lookup, stop, pushed: () => addresses(pushed), warnings: context.warnings };
}

test("it finds each ready pod once, or the cluster IP, or a Knative URL", async () => {
  const server = await startServer({ namespaces });
  const pod = (name, address) => ({ addresses: [address], targetRef: { name } });
  const ports = [
    { name: "http", port: 8080 },
    { name: "grpc", port: 9000 },
  ];
  const unready = { addresses: ["10.0.0.9"], conditions: { ready: false } };
  server.create(slice("a", [pod("one", "fd00::1"), pod("six", "fd00::6")], { addressType: "IPv6" }));
  server.create(slice("b", [pod("one", "10.0.0.1"), "10.0.0.2", unready], { ports }));
  server.create(slice("c", ["10.0.0.2"]));
  server.create(slice("d", ["10.0.0.8"], { of: "other" }));
  server.create(slice("e", [pod("one", "10.0.1.1")], { namespace: "shop" }));
  const { spec } = server.create(resource("v1", "Service", "plain", { spec: { ports } }));
  server.create(resource("v1", "Service", "headless", { spec: { ports, clusterIP: "None" } }));
  const conditions = [{ type: "Ready", status: "False" }];
  server.create(knativeService("default", { url: "http://kn.default.test", conditions }, "kn"));
  server.create(
    knativeService("shop", { url: "https://kn.shop.test", conditions, traffic: [{ percent: 100 }] }, "kn"),
  );
  const env = podEnv(server);
  const found = (keys?) => discover(env, keys).lookup();

  expect(await found()).toEqual(["10.0.0.1 8080", "10.0.0.2 8080", "fd00::6 8080"]);
  expect(await found({ "port-name": "grpc" })).toEqual(["10.0.0.1 9000", "10.0.0.2 9000"]);
  await expect(found({ "port-name": "web" })).rejects.toThrow("ports are: http, grpc");
  expect(await found({ "k8s-namespace": "shop" })).toEqual(["10.0.1.1 8080"]);
  expect(await found({ "k8s-namespace": "all" })).toHaveLength(4);
  const byIp = { "use-cluster-ip": "true", "port-name": "grpc" };
  expect(await found({ ...byIp, application: "plain" })).toEqual([`${spec.clusterIP} 9000`]);
  await expect(found({ ...byIp, application: "headless" })).rejects.toThrow("no cluster IP");
  const knative = { type: "knative", application: "kn" };
  expect(await found(knative)).toEqual([]);
  expect(await found({ ...knative, "knative-namespace": "all" })).toEqual(["kn.shop.test 443"]);

  expect(await discover(server.env, { "k8s-namespace": "shop" }).lookup()).toEqual(["10.0.1.1 8080"]);
  const KUBECONFIG = join(tempDir({ config: "users: [{ token: hunter2" }), "config");
  await expect(discover({ KUBECONFIG }).lookup()).rejects.toThrow(/^(?!.*hunter2).*not a valid kubeconfig/s);
  await expect(discover({}).lookup()).rejects.toThrow("no cluster to ask");
  rmSync(join(env.ACCOUNT_DIR, "token"));
  await expect(found()).rejects.toThrow("automountServiceAccountToken");
  for (const [key, value] of [
    ["application", "a,b=c"],
    ["k8s-namespace", "../x"],
    ["k8s-host", "ftp://x"],
  ])
    expect(() => discover(env, { [key]: value })).toThrow(`service-discovery.${key}, from test, must be`);
});

test("it follows changes through a dropped watch and a 410, and stops when told", async () => {
  const server = await startServer();
  server.create(slice("a", ["10.0.0.1"]));
  const { lookup, pushed, stop, warnings } = discover(podEnv(server));
  const lists = () => server.requests.filter(({ query }) => !query.watch).length;
  await lookup();
  server.create(slice("b", ["10.0.0.2"]));
  await soon(pushed).toEqual(["10.0.0.1 8080", "10.0.0.2 8080"]);

  server.dropWatches();
  server.remove(...SLICE, "a");
  await soon(pushed).toEqual(["10.0.0.2 8080"]);
  expect(lists()).toBe(1);

  server.dropWatches();
  server.remove(...SLICE, "b");
  server.create(slice("c", ["10.0.0.3"]));
  server.compact();
  await soon(pushed).toEqual(["10.0.0.3 8080"]);
  expect(lists()).toBe(2);
  server.create(slice("d", ["10.0.0.4"]));
  await soon(pushed).toHaveLength(2);
  expect(warnings).toEqual([]);

  stop();
  server.remove(...SLICE, "d");
  await lookup();
  expect(pushed()).toHaveLength(2);
});

const SERVICES = {
  pods: { type: "kubernetes", application: "pay" },
  ip: { type: "kubernetes", application: "plain", "use-cluster-ip": "true", "k8s-namespace": "shop" },
  kn: { type: "knative", "knative-namespace": "all" },
};
const using = (services, more = {}) => ({
  run: {
    envs: Object.entries(services).flatMap(([name, keys]) =>
      Object.entries(keys).map(([key, value]) => ({
        name: `stork_${name}_service-discovery_${key}`.replaceAll("-", "_").toUpperCase(),
        value,
      })),
    ),
  },
  ...more,
});
const grantsIn = (server) =>
  server.all().filter(({ apiVersion, kind }) => apiVersion === RBAC || kind === "ServiceAccount");
const placesOf = (server) =>
  grantsIn(server)
    .map(({ kind, metadata }) => `${kind} ${metadata.namespace ?? "*"}`)
    .sort();

test("the deployed rules suffice, each is needed, and a rotated token is picked up", async () => {
  const { server, deploy, service, writes, reporter } = await deployRig({ namespaces });
  expect(await deploy(using(SERVICES), { dryRun: true })).toContain("+ create ClusterRoleBinding");
  await deploy(using(SERVICES));
  expect(
    writes()
      .map(({ body }) => body.kind)
      .join(" "),
  ).toBe("ServiceAccount ClusterRole ClusterRoleBinding Role RoleBinding Role RoleBinding Service");
  expect(JSON.stringify(reporter)).toContain("cluster-wide permission");
  expect(await deploy(using(SERVICES), { dryRun: true })).toBe("No changes.");

  const account = service().spec.template.spec.serviceAccountName;
  const token = server.issueToken("default", account);
  const env = podEnv(server, token);
  const all = Object.entries(SERVICES).map(([name, keys]) => discover(env, keys, name));
  await Promise.all(all.map(({ lookup }) => lookup()));
  await soon(() =>
    server.requests.filter((each) => each.account && each.query.watch && each.status === 200),
  ).toHaveLength(3);
  writeFiles(env.ACCOUNT_DIR, { token: server.issueToken("default", account) });
  server.revokeToken(token);
  server.dropWatches();
  server.create(slice("a", ["10.0.0.1"]));
  server.create(
    resource("v1", "Service", "plain", { spec: { ports: [{ port: 80 }] } }, { namespace: "shop" }),
  );
  server.create(knativeService("shop", { url: "http://kn.shop.test" }, "kn"));
  for (const { pushed } of all) await soon(pushed).toHaveLength(1);
  expect(all.flatMap(({ warnings }) => warnings)).toEqual([]);
  for (const { stop } of all) stop();

  await expect(discover(env, { "k8s-namespace": "shop" }).lookup()).rejects.toThrow(
    `system:serviceaccount:default:${account} lacks the permission to list endpointslices.discovery.k8s.io in the namespace shop`,
  );
  await expect(discover(env, SERVICES.kn, "another").lookup()).rejects.toThrow("in all namespaces (403)");
  await expect(discover(env, { ...SERVICES.ip, application: "b" }).lookup()).rejects.toThrow("403");

  const roles = grantsIn(server).filter(({ rules }) => rules);
  expect(roles.flatMap(({ rules }) => rules.flatMap(({ verbs }) => verbs))).toHaveLength(6);
  for (const {
    kind,
    metadata,
    rules: [rule],
  } of roles) {
    const scope = metadata.namespace ? `namespaces/${metadata.namespace}/` : "";
    const path = `/apis/${RBAC}/${scope}${kind.toLowerCase()}s/${metadata.name}`;
    const name = { default: "pods", shop: "ip" }[metadata.namespace] ?? "kn";
    for (const verb of rule.verbs) {
      const rules = [{ ...rule, verbs: rule.verbs.filter((each) => each !== verb) }];
      await rawClient(server).send("PATCH", path, { rules }, "application/merge-patch+json");
      const { lookup, warnings, stop } = discover(env, SERVICES[name], name);
      await lookup().catch(({ message }) => warnings.push(message));
      await soon(() => warnings.join()).toContain(`permission to ${verb} ${rule.resources[0]}`);
      stop();
    }
  }
});

test.each([true, false])("grants are pruned and deleted (may search the cluster: %s)", async (maySearch) => {
  const { server, deploy, reporter } = await deployRig({ namespaces, plainHttp: true });
  if (!maySearch)
    server.intercept(
      ({ path }) => /\/v1\/\w*role\w*s$/.test(path) && { status: 403, body: { message: "no" } },
    );
  // A function of the same name, in the namespace that the other reads.
  await deploy(using({ pods: SERVICES.pods }), { namespace: "shop" });
  const neighbours = placesOf(server);
  const wide = maySearch ? SERVICES : { ip: SERVICES.ip };
  await deploy(using(wide));
  expect(placesOf(server).filter((place) => place === "Role shop")).toHaveLength(2);
  await deploy({}, { traffic: "50" });
  expect(placesOf(server)).toContain("ServiceAccount default");
  await deploy();
  expect(placesOf(server)).toEqual(neighbours);
  expect(await deploy({}, { dryRun: true })).toBe("No changes.");

  await deploy(using(wide));
  const cluster = await connect({ env: server.env, reporter });
  onTestFinished(() => cluster.close());
  const place = { cluster, namespace: "default", name: "hello" };
  await deleteParts(place, await findParts(place, reporter), { reporter });
  expect(placesOf(server)).toEqual(neighbours);
});

test("a deployer who may not grant is stopped before any change, unless an account is named", async () => {
  const { server, deploy, writes, reporter, service } = await deployRig({ plainHttp: true });
  server.forbid({ resources: ["roles.rbac.authorization.k8s.io"] });
  expect(await failureOf(deploy(using({ pods: SERVICES.pods })))).toMatch(
    /you may not grant: Role hello-discovery-\w+, in the namespace default.*deploy.serviceAccountName/s,
  );
  expect(writes()).toEqual([]);

  server.create(resource("v1", "ServiceAccount", "mine", { automountServiceAccountToken: false }));
  await deploy(using({ pods: SERVICES.pods }, { deploy: { serviceAccountName: "mine" } }));
  expect(service().spec.template.spec.serviceAccountName).toBe("mine");
  expect(placesOf(server)).toEqual(["ServiceAccount default"]);
  expect(JSON.stringify(reporter)).toMatch(/no token to log in with.*Deploying without them/);
});

test("a built function finds a pod through the client that it carries", async () => {
  const server = await startServer({ plainHttp: true });
  server.create(slice("a", ["10.0.0.1"]));
  const started = await start(
    tempDir({
      "func.yaml": "name: hello",
      "application.properties": `stork.pay.service-discovery.type=kubernetes\nstork.pay.service-discovery.k8s-host=${server.url}`,
      "index.ts": `import { Funq, onStart } from "funqy";
        import { pick } from "funqy/discovery";
        export const hello = Funq(() => 1);
        export const first = onStart(async () => { console.log("found", JSON.stringify(await pick("pay"))); });`,
    }),
  );
  await started.printed(/found .*10\.0\.0\.1/);
});
