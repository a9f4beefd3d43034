import { afterAll, beforeAll, expect, test } from "vitest";
import { REPOSITORY } from "../support/cli.ts";
import { shell, userEnv } from "../support/package-shell.ts";
import { type Rig, startRig } from "../support/scenario-rig.ts";

let rig: Rig;
beforeAll(async () => {
  rig = await startRig();
});
afterAll(() => rig?.close());

/** Runs the command against the rig. Of the real home folder it gets only npm's settings and cache. */
async function testLive(variables: NodeJS.ProcessEnv = {}) {
  const npmSetting = async (name: string) => (await shell("npm", ["config", "get", name])).trim();
  const env = {
    ...userEnv(),
    ...rig.site.env,
    DOCKER_CONFIG: rig.site.env.HOME,
    npm_config_userconfig: await npmSetting("userconfig"),
    npm_config_cache: await npmSetting("cache"),
    FUNQY_LIVE_REGISTRY: rig.site.registry,
    FUNQY_LIVE_NAMESPACE: rig.site.namespace,
    FUNQY_LIVE_BASE_IMAGE: rig.site.baseImage,
    FUNQY_LIVE_KAFKA: undefined,
    ...variables,
  };
  return shell("npm", ["run", "test:live"], { cwd: REPOSITORY, env });
}

test.each(["FUNQY_LIVE_REGISTRY", "FUNQY_LIVE_NAMESPACE"])("it refuses to run without %s", async (name) => {
  const before = rig.cluster.requests.length;

  await expect(testLive({ [name]: undefined })).rejects.toThrow("To allow that, set FUNQY_LIVE_REGISTRY");
  expect(rig.cluster.requests).toHaveLength(before);
});

test("it deploys both examples, then removes what it made and nothing else", async () => {
  const metadata = { name: "payment-gateway", namespace: rig.site.namespace };
  rig.cluster.create({ apiVersion: "v1", kind: "Secret", metadata });

  expect(await testLive()).toMatch(/Tests +2 passed \(2\)/);
  expect(rig.containers).toHaveLength(2);
  expect(rig.leftovers()).toEqual(["payment-gateway"]);
});
