import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { render } from "../../func-cli/manifests/sample.ts";

test("Knative's rules admit the probes that the manual advises", () => {
  const page = readFileSync(new URL("../../../docs/services.md", import.meta.url), "utf8");
  const { container, warnings } = render(/```yaml\n(.*?)```/s.exec(page)[1]);
  expect(container).toMatchObject({
    readinessProbe: { httpGet: { path: "/q/health/ready" }, timeoutSeconds: 3 },
    startupProbe: { httpGet: { path: "/q/health/started" } },
  });
  expect(warnings).toEqual([]);
});
