import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { COMMANDS } from "../../func-cli/commands/table.ts";
import { func, REPOSITORY } from "../support/cli.ts";

test("every command has an example", () => {
  const all = (spec) => [spec, ...(spec.subcommands ?? []).flatMap(all)];
  expect(
    COMMANDS.flatMap(all)
      .filter((spec) => !spec.examples?.length)
      .map((spec) => spec.usage),
  ).toEqual([]);
});

test("specs load no code but each other's", () => {
  const dir = join(REPOSITORY, "func-cli/commands/specs");
  for (const name of readdirSync(dir)) {
    expect(readFileSync(join(dir, name), "utf8"), name).not.toMatch(/^import (?!type )[^;]*from "(?!\.\/)/m);
  }
});

test("help names the variables of flags and switches, and gives examples", async () => {
  const { stdout } = await func(["build", "--help"]);
  expect(stdout).toMatch(/FUNC_REGISTRY].*FUNC_PUSH].*Examples:\n {2}func build/s);
  expect(stdout).not.toMatch(/FUNC_TARGET|--builder/);
});

test.each([
  ["repo add a b", /"repo" is a command of Knative's func.*no template repositories/s],
  ["config git set -g x", /"config git".*on this machine/s],
  ["build --builder=pack", /--builder .*means nothing here.*--base-image/s],
  ["deploy -R", /--remote .*on this machine/s],
  ["run -c", /--confirm .*Leave it out/s],
])("upstream's %s gets a reason", async (line, message) => {
  expect(await func(line.split(" "))).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
});

test("version gives the same in each format", async () => {
  const { version } = JSON.parse(readFileSync(join(REPOSITORY, "package.json"), "utf8"));
  expect((await func(["version"])).stdout).toBe(`${version}\n`);
  expect(JSON.parse((await func(["version", "-o", "json"])).stdout)).toMatchObject({
    version,
    node: process.versions.node,
  });
  expect((await func(["version", "-o", "yaml"])).stdout).toContain(`version: ${version}\nnode: `);
});
