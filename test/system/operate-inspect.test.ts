import { expect, test, vi } from "vitest";
import { describeFunction } from "../../func-cli/operate/describe.ts";
import { listFunctions } from "../../func-cli/operate/list.ts";
import { remoteUrl } from "../../func-cli/operate/remote-url.ts";
import { descriptionViews } from "../../func-cli/operate/views.ts";
import { failureOf } from "../func-cli/cluster/strict-cluster.ts";
import { SOURCES, startSite } from "../func-cli/operate/site.ts";
import { deployAsUpstream } from "../support/kube/index.ts";
import { service } from "../support/kube/samples.ts";

test("describe, list and invoke find functions of every origin, and nothing else", async () => {
  const { server, cluster, reporter, deploy, at } = await startSite({ namespaces: ["default", "shop"] });
  await deploy(`name: pay\ndeploy:${SOURCES}`);
  await deploy("name: plain\ndeployer: raw\ndeploy: { hosts: [{ host: plain.test, tlsSecret: tls }] }");
  await deploy("name: inner\ndeployer: raw");
  await deploy("name: local\ndeploy: { visibility: cluster-local }");
  await deploy("name: far", { namespace: "shop" });
  await deployAsUpstream(server, { name: "old", subscriptions: [{ source: "absent" }] });
  server.create(service());
  await server.settled();

  const { human } = descriptionViews(await describeFunction(at("pay"), reporter));
  expect(human).toMatch(/State +ready\nImage +registry.test\/pay:1\nURL +http:\/\/pay.default.example.com/);
  expect(human).toMatch(/pay-0000\d +100% \(latest\) +1 +\d+s +ready/);
  expect(human).toMatch(/PingSource .* 0 3 \* \* \* +ready\nSinkBinding .* to Broker default +ready/);
  expect(human).toMatch(/Trigger .* broker default, type=paid +ready/);
  expect(await describeFunction(at("plain"), reporter)).toMatchObject({
    deployer: "raw",
    state: "ready",
    urls: ["https://plain.test", "http://plain.default.svc"],
  });
  expect((await describeFunction(at("old"), reporter)).resources).toMatchObject([
    { name: "old-function-trigger-0", state: "failed", reason: "BrokerDoesNotExist" },
  ]);
  expect(await failureOf(describeFunction(at("hello"), reporter))).toMatch(
    /hello is not deployed in namespace default/,
  );

  const listed = await listFunctions(cluster, "default");
  expect(listed.map(({ name }) => name)).toEqual(["inner", "local", "old", "pay", "plain"]);
  expect(listed.at(-1)).toMatchObject({ url: "https://plain.test", state: "ready" });
  expect((await listFunctions(cluster, undefined)).at(-1)).toMatchObject({ name: "far", namespace: "shop" });

  expect(await remoteUrl(at("plain"), {})).toBe("https://plain.test");
  expect(await failureOf(remoteUrl(at("inner"), {}))).toMatch(/only from inside.*service\/inner 8080:80/s);
  expect(await failureOf(remoteUrl(at("local"), {}))).toMatch(/deployment\/local-00001-deployment 8080/);
  expect(await remoteUrl(at("inner"), { KUBERNETES_SERVICE_HOST: "set" })).toBe("http://inner.default.svc");
});

test.each(["knative", "raw"])("describe says why a %s function is not ready", async (deployer) => {
  const runRevision = async () => ({ reason: "ImagePullBackOff", message: "no \x1b[2Jaccess" });
  const { reporter, deploy, at } = await startSite({ runRevision });
  await deploy(`name: pay\ndeployer: ${deployer}`);
  await vi.waitFor(async () => {
    const { human } = descriptionViews(await describeFunction(at("pay"), reporter));
    expect(human).toContain("State      failed: ImagePullBackOff: no \\x1b[2Jaccess");
  }, 5000);
});

test("a role that hides some kinds, on a cluster without Serving, still gets an answer", async () => {
  const { server, reporter, deploy, at } = await startSite({ without: ["serving.knative.dev"] });
  await deploy("name: pay\ndeployer: raw");
  server.intercept(({ path }) => (/\/(triggers|pods)$/.test(path) ? { status: 403, body: {} } : undefined));
  expect(await describeFunction(at("pay"), reporter)).toMatchObject({ state: "ready" });
  expect(reporter.warnings).toEqual([expect.stringMatching(/may not list.*Trigger/)]);
});
