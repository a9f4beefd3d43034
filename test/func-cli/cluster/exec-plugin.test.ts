import { expect, test } from "vitest";
import { runExecPlugin } from "../../../func-cli/cluster/exec-plugin.ts";
import { Secrets } from "../../../func-cli/cluster/secrets.ts";
import { tempDir } from "../../support/temp.ts";

function run(script, exec = {}, signal = new AbortController().signal) {
  const target = {
    context: "dev",
    server: "https://127.0.0.1:1",
    namespace: undefined,
    cluster: {},
    user: {},
  };
  const HOME = tempDir();
  return runExecPlugin(
    {
      apiVersion: "client.authentication.k8s.io/v1",
      command: process.execPath,
      args: ["-e", script],
      ...exec,
    },
    { target, caData: undefined, env: { HOME, PATH: HOME, INHERITED: "a" }, secrets: new Secrets(), signal },
  );
}

test("a plugin gets the inherited variables, its own, and KUBERNETES_EXEC_INFO", async () => {
  const script = "console.log(JSON.stringify({ status: { token: JSON.stringify(process.env) } }))";
  const { token } = await run(script, { env: [{ name: "OWN", value: "b" }], provideClusterInfo: true });
  const env = JSON.parse(token!);
  expect(env).toMatchObject({ INHERITED: "a", OWN: "b" });
  expect(JSON.parse(env.KUBERNETES_EXEC_INFO)).toEqual({
    apiVersion: "client.authentication.k8s.io/v1",
    kind: "ExecCredential",
    spec: { interactive: false, cluster: { server: "https://127.0.0.1:1" } },
  });
});

test("a failure shows the plugin's words but not its variables", async () => {
  const script = "console.error('bad key', process.env.KEY); process.exit(3)";
  await expect(run(script, { env: [{ name: "KEY", value: "dummy-key" }] })).rejects.toThrow(
    /\(exit 3\): bad key \[hidden\]$/,
  );
});

test("output that is no credential is not quoted", async () => {
  await expect(run("console.log('dummy-token')")).rejects.toThrow(
    /printed no ExecCredential with a token or a client certificate\.$/,
  );
});

test("a missing plugin gives the kubeconfig's install hint", async () => {
  await expect(run("", { command: "absent-plugin", installHint: "Get it from IT.\n" })).rejects.toMatchObject(
    {
      message: expect.stringMatching(/"absent-plugin".*was not found/),
      hint: "Get it from IT.",
    },
  );
});

test("a plugin that must ask is not run without a terminal", async () => {
  await expect(run("", { interactiveMode: "Always" })).rejects.toThrow("needs a terminal");
});

test("a plugin that hangs is stopped", async () => {
  await expect(run("setTimeout(() => {}, 20000)", {}, AbortSignal.timeout(100))).rejects.toThrow(
    "did not finish in time",
  );
});
