import { execFileSync } from "node:child_process";
import { readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { findAssets } from "../../../func-cli/bundle/shipping/assets.ts";
import { tempProject } from "../../support/cli.ts";
import { recordingReporter } from "../../support/reporter.ts";
import { tempDir } from "../../support/temp.ts";
import { answering, SOON, startRun } from "./running.ts";

test("func run gives the bindings of both .bindings and func.local.yaml", async () => {
  const cwd = tempProject({
    "func.yaml": `name: sample
deploy:
  bindings:
    - { name: db, postgresql: hippo, env: [{ name: DB, key: password }] }
    - { name: cache, secret: login }
    - { name: queue, rabbitmq: mq }`,
    "func.local.yaml": "secrets: { login: { password: yaml }, hippo-pguser-hippo: { password: loses } }",
    ".bindings/db/password": "folder\r\n",
    ".bindings/queue/password": "queue",
    "index.ts": answering(
      "[process.env.DB, ...bindings().map(({ entries }) => entries.password)].join()",
      'import { bindings } from "funqy/bindings";',
    ),
  });
  execFileSync("git", ["init", "--quiet"], { cwd });
  const { text, save, output, child, ended } = await startRun(cwd);

  expect(await text()).toContain("folder,yaml,folder,queue");
  expect(output()).toMatch(/git does not ignore \S*\.bindings/);
  expect(output()).toContain("Write postgresql into .bindings/db/type");
  expect(output()).not.toContain("left out");

  save({ ".bindings/queue/password": "rotated" });
  expect(await text()).toContain("rotated");
  save({ ".bindings/new/password": "added" });
  await expect.poll(text, SOON).toContain("added");

  child.kill("SIGINT");
  await ended;
  expect(readdirSync(join(cwd, ".bindings/db"))).toEqual(["password"]);
});

test.each(["**", ".bindings", ".bindings/**", ".bindings/db/password", "linked/**"])(
  "build.include %s takes no binding",
  async (pattern) => {
    const dir = tempDir({ ".bindings/db/password": "secret", "page.txt": "" });
    symlinkSync(join(dir, ".bindings/db"), join(dir, "linked"));
    const found = await findAssets(dir, [pattern], recordingReporter()).catch((error) => {
      expect(error.name).toBe("CliError");
      return [];
    });
    expect(JSON.stringify(found)).not.toContain("password");
  },
);
