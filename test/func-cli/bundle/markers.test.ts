import { expect, test } from "vitest";
import { readMarkers } from "../../../func-cli/bundle/markers.ts";
import { loadProject } from "../../../func-cli/project/index.ts";
import { tempProject } from "../../support/cli.ts";
import { recordingReporter } from "../../support/reporter.ts";
import { ECHO } from "../commands/fixtures.ts";

async function markersOf(source: string, timeLimitMs?: number) {
  const reporter = recordingReporter();
  const funcYaml = "name: sample\ndeploy: { broker: default }\n";
  const project = await loadProject(
    tempProject({ "func.yaml": funcYaml, "index.ts": ECHO + source }),
    reporter,
  );
  return readMarkers(project, { env: {}, reporter, timeLimitMs });
}

test("a module that keeps a timer open still gives its markers", async () => {
  expect(await markersOf("setTimeout(() => {}, 25_000);")).toMatchObject([{ name: "echo" }]);
});

test.each([
  ["await new Promise((done) => setTimeout(done, 25_000));", 300, /did not finish loading in 0.3 s/],
  ["for (const end = Date.now() + 25_000; Date.now() < end; );", 300, /did not finish loading/],
  ['throw new Error("no database");', undefined, /failed to load.*no database.*index\.ts:3/s],
  ['export const twin = Funq({ name: "echo" }, () => 1);', undefined, /could not start.*echo/],
])("%s is reported", async (source, timeLimitMs, message) => {
  await expect(markersOf(source, timeLimitMs)).rejects.toThrow(message);
});
