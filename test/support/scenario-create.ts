import { readFileSync, renameSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import type { Installed } from "./package.ts";
import { npmStart, shell } from "./package-shell.ts";
import type { Rig } from "./scenario-rig.ts";

const ORDER = { id: "A-1", quantity: 2 };
const TEMPLATES = [
  { template: "kafka", language: "typescript", name: "consume", input: ORDER, answer: "" },
  { template: "http", language: "node", name: "greet", input: {}, answer: '{"message":"Hello, world!"}' },
  {
    template: "cloudevents",
    language: "typescript",
    name: "confirm",
    input: ORDER,
    answer: '{"orderId":"A-1","quantity":2}',
  },
];

/** Declares the tests that take each template, unedited, from `func create` to a running container. */
export function createScenario(setting: () => { dir: string; rig: Rig; installed: Installed }) {
  describe("a project from func create", () => {
    const folderOf = (template: string) => join(setting().dir, "moved", `My ${template}`);

    beforeAll(async () => {
      const { dir, installed } = setting();
      for (const { template, language } of TEMPLATES)
        await shell(installed.func, ["create", `new/My ${template}`, "-t", template, "-l", language], {
          cwd: dir,
        });
      renameSync(join(dir, "new"), join(dir, "moved"));
      // kafka's dependencies include the others', so one install serves all three.
      await shell("npm", ["install"], { cwd: folderOf("kafka") });
      for (const template of ["http", "cloudevents"])
        symlinkSync(join(folderOf("kafka"), "node_modules"), join(folderOf(template), "node_modules"));
    });

    test.each(TEMPLATES)(
      "$template type-checks, tests, runs and deploys",
      async ({ template, name, input, answer }) => {
        const cwd = folderOf(template);
        const { site } = setting().rig;
        const call = async (url: string) => {
          const response = await fetch(new URL(name, url), {
            method: "POST",
            body: JSON.stringify(input),
            headers: { "content-type": "application/json" },
          });
          return [response.ok, await response.text()];
        };
        const flags = [
          "-r",
          site.registry,
          "-n",
          site.namespace,
          "--base-image",
          site.baseImage!,
          "--create-missing",
        ];
        const editorSchema = /\$schema=(.*)/.exec(readFileSync(join(cwd, "func.yaml"), "utf8"))![1]!;
        expect(JSON.parse(readFileSync(join(cwd, editorSchema), "utf8")).properties).toHaveProperty("deploy");

        const [local, tested] = await Promise.all([
          npmStart(cwd),
          shell("npm", ["test"], { cwd }),
          shell("npm", ["run", "typecheck"], { cwd }),
        ]);
        const deployed = await shell(join(cwd, "node_modules/.bin/func"), ["deploy", ...flags], {
          cwd,
          env: site.env,
        });

        expect(tested).toMatch(/Tests +(\d+) passed \(\1\)/);
        expect(await call(local.url)).toEqual([true, answer]);
        expect(await call(deployed.trimEnd().split("\n").at(-1)!)).toEqual([true, answer]);
      },
    );
  });
}
