import { expect, test } from "vitest";
import { imageName } from "../../../func-cli/commands/image-flags.ts";
import type { Project } from "../../../func-cli/project/index.ts";
import { formatReference } from "../../../func-cli/registry/reference.ts";
import { recordingReporter } from "../../support/reporter.ts";

test.each([
  [{}, { registry: "a.test/x" }, "a.test/x/fn:latest", 0],
  [{}, { registry: "a.test/x", image: "b.test/y" }, "b.test/y:latest", 0],
  [{ image: "c.test/z:1", registry: "a.test/x" }, { image: "b.test/y" }, "c.test/z:1", 0],
  [{ registry: "a.test/x" }, { image: "a.test/x/fn" }, "a.test/x/fn:latest", 0],
  [{ registry: "a.test/x" }, { image: "a.test/y/fn" }, "a.test/x/fn:latest", 1],
  [{ registry: "a.test/x" }, { image: "b.test/x/fn" }, "a.test/x/fn:latest", 1],
  [{ registry: "a.test/x" }, { image: "a.test/x/fn:1" }, "a.test/x/fn:latest", 1],
])("flags %j and func.yaml %j name %s, with %i warnings", (flags, config, name, warnings) => {
  const reporter = recordingReporter();
  const project = { config: { name: "fn", ...config } } as Project;
  expect(formatReference(imageName(project, { flags, env: {}, reporter }))).toBe(name);
  expect(reporter.warnings).toHaveLength(warnings);
});
