import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parseAllDocuments } from "yaml";
import { func, tempProject } from "../../support/cli.ts";
import { registryWithBase } from "./fixtures.ts";

test("with -i it prints the same bytes each time, with no registry and no hook", async () => {
  const { registry, base } = await registryWithBase();
  const files = {
    "func.yaml": "name: sample\nnamespace: other\ndeploy: { broker: default }\n",
    "index.ts": `import { writeFileSync } from "node:fs";
      import { Funq, onStart } from "funqy";
      console.log("noise");
      export const start = onStart(() => writeFileSync("started", ""));
      export const pay = Funq({ trigger: "order.placed" }, () => 1);`,
  };
  const image = `${registry.host}/sample:1`;
  const args = ["manifests", "-i", image, "-n", "shop", ...base];
  const cwd = tempProject(files);
  const { stdout } = await func(args, { cwd });
  expect(parseAllDocuments(stdout).map((document) => document.toJS())).toMatchObject([
    {
      kind: "Service",
      metadata: { namespace: "shop" },
      spec: { template: { spec: { containers: [{ image }] } } },
    },
    { kind: "Trigger", spec: { filter: { attributes: { type: "order.placed" } } } },
  ]);
  expect((await func([...args, "-p", tempProject(files)], { cwd })).stdout).toBe(stdout);
  expect(registry.calls).toEqual([]);
  expect(existsSync(join(cwd, "started"))).toBe(false);
});
