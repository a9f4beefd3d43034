import { expect, test, vi } from "vitest";
import { buildFolder } from "../../../func-cli/commands/build-folder.ts";
import { loadProject } from "../../../func-cli/project/index.ts";
import { tempProject } from "../../support/cli.ts";
import { recordingReporter } from "../../support/reporter.ts";
import { tempDir } from "../../support/temp.ts";
import { ECHO } from "./fixtures.ts";

const CARRIED_OUT = "name: sample\nruntime: typescript\nbuild: { entry: index.ts }\n";
const FOR_A_CLUSTER = `${CARRIED_OUT}run: { envs: [{ name: A, value: b }] }\ndeploy: { broker: default }\n`;
const NAMED = [expect.stringContaining("func.yaml: run.envs, deploy.broker.")];

test.each([
  ["google", FOR_A_CLUSTER, NAMED],
  ["azure", FOR_A_CLUSTER, NAMED],
  ["fetch", FOR_A_CLUSTER, NAMED],
  ["fetch", CARRIED_OUT, []],
  ["standalone", FOR_A_CLUSTER, []],
])("a folder for %s names the keys that it leaves undone (%#)", async (target, funcYaml, warnings) => {
  const reporter = recordingReporter();
  const project = await loadProject(tempProject({ "index.ts": ECHO, "func.yaml": funcYaml }), reporter);
  const invocation = { flags: { target }, args: [], env: {}, typed: () => false, reporter };

  const stdout = vi.spyOn(process.stdout, "write").mockReturnValue(true);
  await buildFolder(project, tempDir(), invocation).finally(() => stdout.mockRestore());

  expect(reporter.warnings).toEqual(warnings);
});
