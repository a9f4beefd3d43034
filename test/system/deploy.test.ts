import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import {
  DIGEST,
  ECHO,
  expectShortFailure,
  recordingServer,
  registryWithBase,
} from "../func-cli/commands/fixtures.ts";
import { func, tempProject } from "../support/cli.ts";
import { type ClusterOptions, startCluster } from "../support/kube/index.ts";

const FUNC_YAML = "# Mine.\nname: sample\n";

async function setUp(runRevision?: ClusterOptions["runRevision"], source = ECHO) {
  const cluster = await startCluster({ namespaces: ["default", "shop"], runRevision });
  onTestFinished(cluster.close);
  const { registry, base } = await registryWithBase();
  const cwd = tempProject({ "func.yaml": FUNC_YAML, "index.ts": source });
  const run = (args, env = {}) => func(args, { cwd, env: { ...cluster.env, ...env } });
  return {
    cluster,
    cwd,
    registry,
    run,
    deploy: (args: string[] = [], env = {}) => run(["deploy", ...base, ...args], env),
    funcYaml: () => readFileSync(join(cwd, "func.yaml"), "utf8"),
    imageIn: (namespace) =>
      cluster.get("serving.knative.dev/v1", "Service", namespace, "sample").spec.template.spec.containers[0]
        .image,
  };
}

test("it pushes, applies by digest, remembers -r and -n, and invoke finds the function", async () => {
  const { url } = await recordingServer();
  const { registry, run, deploy, funcYaml, imageIn } = await setUp(async () => ({ url }));
  expectShortFailure(await run(["invoke"]), /not running here.*not deployed.*func deploy/s);

  expect(await deploy(["-r", registry.host, "-n", "shop"])).toMatchObject({ code: 0, stdout: `${url}\n` });
  const image = imageIn("shop");
  expect(registry.manifest("sample", image.split("@")[1])).toHaveProperty("layers");
  expect(funcYaml()).toContain(FUNC_YAML);
  const again = await deploy(["-o", "json"]);
  expect(JSON.parse(again.stdout)).toEqual({ name: "sample", namespace: "shop", image, url });
  expect(await run(["invoke", "-t", "remote"])).toMatchObject({ code: 0, stdout: "ok" });
});

test("a deploy that fails remembers nothing", async () => {
  const { registry, deploy, funcYaml } = await setUp(async () => ({
    reason: "ExitCode1",
    message: "It crashed",
  }));
  expectShortFailure(await deploy(["-r", registry.host, "-n", "shop", "--timeout", "10"]), /It crashed/);
  expect(funcYaml()).toBe(FUNC_YAML);
});

test("an image with a digest skips build and push, and a FUNC_ variable is not remembered", async () => {
  const { registry, deploy, funcYaml, imageIn } = await setUp(undefined, "this does not compile");
  const image = `${registry.host}/sample@${DIGEST}`;
  expect(await deploy(["-i", image], { FUNC_NAMESPACE: "shop" })).toMatchObject({ code: 0 });
  expect(imageIn("shop")).toBe(image);
  expect(registry.calls).toEqual([]);
  expect(funcYaml()).toBe(FUNC_YAML);
});

test("no local state is needed: not for a second deploy, --build=false, or a registry that lost the image", async () => {
  const { cluster, cwd, registry, deploy, imageIn, funcYaml } = await setUp();
  const named = ["-i", `${registry.host}/sample:v1`];
  expect((await deploy([...named, "--dry-run"])).stdout).toContain("+ create Service sample");
  expect(registry.calls.filter(({ method }) => !["GET", "HEAD"].includes(method))).toEqual([]);
  expect(await deploy(named)).toMatchObject({ code: 0 });
  const image = imageIn("default");

  const { registry: empty } = await registryWithBase();
  rmSync(join(cwd, ".func"), { recursive: true, force: true });
  const unbuilt = await deploy([...named, "--build=false", "--kubeconfig", cluster.kubeconfig], {
    KUBECONFIG: "",
  });
  expect(unbuilt).toMatchObject({ code: 0, stderr: expect.not.stringContaining("Building") });
  expect(imageIn("default")).toBe(image);
  expect(cluster.list("serving.knative.dev/v1", "Revision")).toHaveLength(1);

  expect(await deploy(["-i", `${empty.host}/sample`, "--push=false"])).toMatchObject({ code: 0 });
  expect(empty.calls).toEqual([]);
  expect(await deploy(["-i", `${empty.host}/sample`])).toMatchObject({ code: 0 });
  expect(empty.manifest("sample", image.split("@")[1])).toHaveProperty("layers");
  expect(funcYaml()).toBe(FUNC_YAML);
});
