import { afterAll, beforeAll } from "vitest";
import { type Installed, installFunqy } from "../support/package.ts";
import { userEnv } from "../support/package-shell.ts";
import { deployScenario } from "../support/scenario.ts";
import type { Site } from "../support/scenario-site.ts";
import { makeDir, removeDir } from "../support/temp.ts";

const { FUNQY_LIVE_REGISTRY: registry, FUNQY_LIVE_NAMESPACE: namespace } = process.env;
if (!registry || !namespace) {
  throw new Error(
    "This test deploys to the cluster of your current kubeconfig context. To allow that, set " +
      "FUNQY_LIVE_REGISTRY (such as ghcr.io/acme) and FUNQY_LIVE_NAMESPACE. See docs/contributing.md.",
  );
}

const site: Site = {
  registry,
  namespace,
  baseImage: process.env.FUNQY_LIVE_BASE_IMAGE,
  kafka: process.env.FUNQY_LIVE_KAFKA,
  env: userEnv(),
};
let dir: string;
let installed: Installed;

beforeAll(async () => {
  dir = makeDir();
  installed = await installFunqy(dir, "npm pack");
});
afterAll(() => removeDir(dir));

deployScenario(() => ({ site, installed }));
