import { cpSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import * as functions from "../../examples/orders/src/index.ts";
import { wiringOf } from "../../func-cli/dev/eventing/wiring.ts";
import { loadProject } from "../../func-cli/project/index.ts";
import { findFunctions } from "../../runtime/functions/discover.ts";
import { REPOSITORY } from "../support/cli.ts";
import { deployRig } from "../support/deploy-rig.ts";
import { EVENTING } from "../support/kube/samples.ts";
import { tempDir } from "../support/temp.ts";

test("examples/orders deploys as it is, with the Triggers that it has locally", async () => {
  const path = tempDir();
  for (const name of ["func.yaml", "package.json", "src"]) {
    cpSync(join(REPOSITORY, "examples/orders", name), join(path, name), { recursive: true });
  }
  symlinkSync(join(REPOSITORY, "node_modules"), join(path, "node_modules"));
  const { deploy, server, reporter, names } = await deployRig();

  await deploy(null, { path, createMissing: true });

  const project = await loadProject(path, reporter);
  const { routes } = wiringOf([{ project, markers: findFunctions(functions), url: "", functions: [] }]);
  expect(routes).toHaveLength(4);
  expect(names(EVENTING, "Trigger").sort()).toEqual(routes.map(({ label }) => label).sort());
  for (const { label, filters, policy, to } of routes) {
    expect(server.get(EVENTING, "Trigger", "default", label).spec).toMatchObject({
      filter: filters!.filter,
      delivery: JSON.parse(JSON.stringify(policy)),
      subscriber: { uri: `/${to.label}` },
    });
  }
  expect(names("sources.knative.dev/v1", "SinkBinding")).toHaveLength(1);
  expect(reporter.warnings).toEqual([]);
});
