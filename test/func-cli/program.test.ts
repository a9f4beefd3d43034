import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { COMMANDS } from "../../func-cli/commands/table.ts";
import { func, REPOSITORY, tempProject } from "../support/cli.ts";
import { closedHost, DIGEST, ECHO, expectShortFailure, kubeconfigFor, STACK } from "./commands/fixtures.ts";

/** Deploys where neither the registry nor the cluster answers. */
async function deploy(files, args: string[] = [], env = {}) {
  const host = await closedHost();
  const cwd = tempProject({ "index.ts": ECHO, kubeconfig: kubeconfigFor(`https://${host}`), ...files });
  const flags = ["-r", host, "--base-image", `${host}/base`, ...args.map((arg) => arg.replace("HOST", host))];
  return func(["deploy", ...flags], { cwd, env: { KUBECONFIG: join(cwd, "kubeconfig"), ...env } });
}

test.each([
  ["a bad func.yaml", { "func.yaml": "name: a\nregistri: b\n" }, [], /func\.yaml:2.*registri.*registry/s],
  ["a compile error", { "index.ts": "const = 1;" }, [], /not compile.*index\.ts:1:7.*Fix that/s],
  ["a missing package", { "index.ts": 'import "absent";' }, [], /resolve "absent".*npm install/s],
  ["an unreachable registry", {}, [], /Error: .*registry.*127\.0\.0\.1.*refused.*\n\w/i],
  [
    "an unreachable cluster",
    {},
    ["-i", `HOST/fn@${DIGEST}`],
    /Error: .*cluster.*127\.0\.0\.1.*refused.*\n\w/i,
  ],
  ["a bad namespace", {}, ["-n", "Shop"], /"Shop" cannot be a namespace.*lower-case/s],
  ["a bad timeout", {}, ["--timeout", "soon"], /--timeout must be a number of seconds/],
  ["an unknown flag", {}, ["--namespase", "a"], /Did you mean --namespace.*--help/s],
])("%s gets its cause and a next step", async (_, files, args, message) => {
  const result = await deploy(files, args);
  expectShortFailure(result, message);
  expect(result.stdout).toBe("");
});

test.each([
  ["true", STACK],
  ["maybe", /FUNC_VERBOSE must be true or false/],
])("FUNC_VERBOSE=%s prints %s", async (FUNC_VERBOSE, expected) => {
  expect((await deploy({ "func.yaml": "[" }, [], { FUNC_VERBOSE })).stderr).toMatch(expected);
});

test("--version is the package's", async () => {
  const { version } = JSON.parse(readFileSync(join(REPOSITORY, "package.json"), "utf8"));
  expect(await func(["--version"])).toMatchObject({ code: 0, stdout: `${version}\n` });
});

test("the manual names every flag", () => {
  const docs = join(REPOSITORY, "docs");
  const manual = readdirSync(docs)
    .map((page) => readFileSync(join(docs, page), "utf8"))
    .join("\n");
  const flagsOf = (spec) => [...spec.flags, ...(spec.subcommands ?? []).flatMap(flagsOf)];
  const names = COMMANDS.flatMap(flagsOf).map((flag) => flag.flags.replace(/ [<[].*/, ""));
  expect(names.filter((name) => !manual.includes(name))).toEqual([]);
});

test.each(["--pasword=hunter2", "--tokn=hunter2'=\nhunter2"])(
  "the mistyped %j is named without its value",
  async (flag) => {
    const { stderr } = await func(["build", flag]);
    expect(stderr).toContain(`unknown option '${flag.split("=")[0]}'`);
    expect(stderr).not.toContain("hunter2");
  },
);
