import { expect, test } from "vitest";
import { failureOf } from "../func-cli/cluster/strict-cluster.ts";
import { deployRig, imageOf, secret } from "../support/deploy-rig.ts";
import { EVENTING } from "../support/kube/samples.ts";

const envs = [{ name: "KEY", value: "{{ secret:payments:key }}" }];
const forbidden = { status: 403, body: { message: "forbidden" } };
const kafka = { name: "orders", bootstrapServers: ["kafka:9092"], topics: ["orders"] };

test("all that is missing is named at once, before anything is written", async () => {
  const { server, deploy, writes } = await deployRig();
  server.create(secret("payments", { other: "dummy-value" }));
  const volumes = [
    { configMap: "settings", path: "/settings" },
    { persistentVolumeClaim: { claimName: "data" }, path: "/data" },
  ];
  const failure = await failureOf(
    deploy({
      run: { envs, volumes },
      deploy: {
        serviceAccountName: "runner",
        subscriptions: [{ source: "orders" }],
        channels: [{ channel: "audit" }],
        kafka: [{ ...kafka, tls: { caCert: "{{ secret:kafka:ca }}" } }],
      },
    }),
  );
  const absent = [
    "ConfigMap settings",
    "PersistentVolumeClaim data",
    "ServiceAccount runner",
    "Secret kafka",
    "Broker orders",
    "Channel audit",
  ];
  for (const title of absent) expect(failure).toContain(`${title} does not exist.`);
  expect(failure).toMatch(/Secret payments has no key key. It has other.*--create-missing/s);
  expect(failure).not.toContain("dummy");
  expect(writes()).toEqual([]);
});

test.each(["knative", "raw"])(
  "%s: a Secret that may not be read is left to the pod, which names it",
  async (deployer) => {
    const { server, deploy } = await deployRig();
    server.intercept(({ path }) => path.includes("/secrets") && forbidden);
    expect(await failureOf(deploy({ deployer, run: { envs } }))).toMatch(
      /Pod hello-.*CreateContainerConfigError: secret "payments" not found/,
    );
  },
);

test.each(["knative", "raw"])(
  "%s: a crash shows its log, prunes nothing, and does not fail the fix",
  async (deployer) => {
    const crash = { reason: "ExitCode1", message: "", logs: "starting\ncannot use dummy-value\n" };
    const { server, deploy, names } = await deployRig({
      runRevision: async ({ spec }) => (spec.containers[0].image === imageOf("b") ? crash : {}),
    });
    server.create(secret("payments", { key: "dummy-value" }));
    await deploy({ deployer, deploy: { subscriptions: [{ source: "default" }] } }, { createMissing: true });
    expect(await failureOf(deploy({ deployer, run: { envs } }, { image: imageOf("b") }))).toMatch(
      /(ExitCode1|exited with code 1).*ends:\n {2}starting\n {2}cannot use \[hidden\]\n/s,
    );
    expect(names(EVENTING, "Trigger")).toHaveLength(1);
    await deploy(null, { image: imageOf("c") });
    expect(names(EVENTING, "Trigger")).toEqual([]);
  },
);

test("a source's failure shows though the Service is ready", async () => {
  const { server, deploy } = await deployRig();
  const keys = { deploy: { kafka: [kafka] } };
  await deploy(keys);
  const [{ apiVersion, metadata }] = server.list("sources.knative.dev/v1", "KafkaSource");
  const conditions = [
    { type: "Ready", status: "False", reason: "ClientCreationFailed", message: "SASL failed" },
  ];
  server.setStatus(apiVersion, "KafkaSource", "default", metadata.name, {
    observedGeneration: 1,
    conditions,
  });
  expect(await failureOf(deploy(keys, { timeout: "0.5" }))).toMatch(/KafkaSource .*SASL failed/);
});

test("a role that may list only what it deploys still deploys", async () => {
  const { server, deploy, reporter } = await deployRig();
  server.intercept(({ path }) => /namespaces/.test(path) && !/serving.*\/services/.test(path) && forbidden);
  expect(await deploy()).toBe("http://hello.default.example.com");
  expect(reporter.warnings).toEqual([]);
});

test("a bad flag is named, and nothing is sent", async () => {
  const { server, deploy } = await deployRig();
  const cases: [object, RegExp][] = [
    [{ traffic: "101" }, /--traffic must be/],
    [{ traffic: "5", deployer: "raw" }, /--traffic needs Knative/],
    [{ deployer: "keda" }, /--deployer .*keda/],
    [{ env: ["dummy"] }, /^--env takes NAME=VALUE, or NAME- to leave a variable out.$/],
    [{ env: ["PORT=1"] }, /--env cannot be PORT/],
    [{ serviceAccount: "A B" }, /--service-account must/],
    [{ build: true }, /a digest comes from the build/],
    [{ context: "nowhere" }, /The context "nowhere" is not defined/],
    [{ kubeconfig: "absent.yaml" }, /absent.yaml does not exist/],
  ];
  for (const [flags, message] of cases) await expect(deploy({}, flags)).rejects.toThrow(message);
  expect(server.requests).toEqual([]);
});
