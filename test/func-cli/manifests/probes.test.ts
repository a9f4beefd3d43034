import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { render } from "./sample.ts";

test("the built function answers a Deployment's probes, a custom one too, and serves on after SIGTERM", async () => {
  const dir = mkdtempSync(join(tmpdir(), "funqy-probes-"));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  const file = "name: f\ndeployer: raw\nhealthEndpoints: { liveness: /alive }\n";
  writeFileSync(join(dir, "func.yaml"), file);
  writeFileSync(
    join(dir, "index.ts"),
    'import { Funq } from "funqy";\nexport const alive = Funq(() => "yes");',
  );
  const out = join(dir, "out");
  execFileSync(
    process.execPath,
    ["dist/func-cli/main.js", "build", "-p", dir, "--target", "knative", "--out", out],
    { stdio: "pipe" },
  );

  const { env, startupProbe, readinessProbe, livenessProbe } = render(file).container;
  const variables = Object.fromEntries(env.map(({ name, value }) => [name, value]));
  const child = spawn(process.execPath, [out], { env: { ...variables, ADDRESS: "127.0.0.1", PORT: "0" } });
  onTestFinished(() => void child.kill("SIGKILL"));
  const [url] = /http:\/\/[\d.:]+/.exec(String(await once(child.stdout, "data")))!;
  const ask = async ({ httpGet }) => (await fetch(url + httpGet.path)).status;
  expect(await Promise.all([startupProbe, readinessProbe, livenessProbe].map(ask))).toEqual([200, 200, 200]);

  child.kill("SIGTERM");
  await expect.poll(() => ask(readinessProbe), { timeout: 4000 }).toBe(503);
  expect(await ask(livenessProbe)).toBe(200);
}, 30_000);
