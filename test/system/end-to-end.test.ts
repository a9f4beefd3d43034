import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { type Installed, installFunqy } from "../support/package.ts";
import { npmStart, shell } from "../support/package-shell.ts";
import { deployScenario } from "../support/scenario.ts";
import { createScenario } from "../support/scenario-create.ts";
import { type Rig, startRig } from "../support/scenario-rig.ts";
import { curlUppercase, UPPERCASE_ANSWER } from "../support/scenario-uppercase.ts";
import { makeDir, removeDir, writeFiles } from "../support/temp.ts";

function setCompilerOptions(project: string, options: object) {
  const file = join(project, "tsconfig.json");
  const tsconfig = JSON.parse(readFileSync(file, "utf8"));
  Object.assign(tsconfig.compilerOptions, options);
  writeFileSync(file, JSON.stringify(tsconfig));
}

const MISTYPED = `import { Funq } from "funqy";
import * as z from "zod";
export const wrong = Funq({ input: z.object({ count: z.number() }) }, ({ count }) => count.toUpperCase());
`;

describe.each(["npm pack", "a git URL"] as const)("a project with funqy installed from %s", (source) => {
  let dir: string;
  let installed: Installed;
  let rig: Rig;

  beforeAll(async () => {
    dir = makeDir();
    installed = await installFunqy(dir, source);
    rig = await startRig();
  });
  afterAll(async () => {
    await rig?.close();
    removeDir(dir);
  });

  test("func run answers curl", async () => {
    const { url } = await npmStart(installed.project("uppercase"));

    expect(await curlUppercase(url)).toBe(UPPERCASE_ANSWER);
  });

  test.each([
    { example: "uppercase", experimentalDecorators: false },
    { example: "payment", experimentalDecorators: false },
    { example: "payment", experimentalDecorators: true },
  ] as const)(
    "$example type-checks and passes its tests, experimentalDecorators $experimentalDecorators",
    async ({ example, experimentalDecorators }) => {
      const cwd = installed.project(example);
      setCompilerOptions(cwd, { experimentalDecorators });

      await shell("npm", ["run", "typecheck"], { cwd });
      expect(await shell("npm", ["test"], { cwd })).toMatch(/Tests +(\d+) passed \(\1\)/);
    },
  );

  test("the shipped types are sound, and type a handler from its schema", async () => {
    const cwd = installed.project("uppercase");
    setCompilerOptions(cwd, { skipLibCheck: false });
    writeFiles(cwd, { "src/mistyped.ts": MISTYPED });

    const printed = await shell("npm", ["run", "typecheck"], { cwd }).catch(String);

    // Other packages' declarations are not ours to judge.
    expect(printed.match(/^(src|test|\S*node_modules\/funqy)\/\S+: error .*/gm)).toEqual([
      expect.stringMatching(/^src\/mistyped.ts.*'toUpperCase' does not exist on type 'number'/),
    ]);
  });

  deployScenario(() => ({ site: rig.site, installed }));

  test("the deployed containers exit 0 on SIGTERM", async () => {
    expect(await Promise.all(rig.containers.map((container) => container.stop()))).toEqual([0, 0]);
  });

  test("func create packs a copy of funqy that runs and creates in its turn", async () => {
    // Under the workspace, the unpacked copy finds its dependencies with no install.
    const cwd = installed.project("uppercase");
    await shell(installed.func, ["create", "first"], { cwd });
    const [archive] = readdirSync(join(cwd, "first/vendor")).filter((name) => name.endsWith(".tgz"));
    await shell("tar", ["-xzf", `first/vendor/${archive}`], { cwd });
    await shell(join(cwd, "package/dist/func-cli/main.js"), ["create", "second"], { cwd });

    const packed = (project: string) => readFileSync(join(cwd, project, "vendor", archive!));
    expect(packed("second").equals(packed("first"))).toBe(true);
  });

  if (source === "npm pack") createScenario(() => ({ dir, rig, installed }));
});
