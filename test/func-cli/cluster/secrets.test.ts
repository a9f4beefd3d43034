import { expect, test } from "vitest";
import { Secrets } from "../../../func-cli/cluster/secrets.ts";

test.each([
  ["saw dummy-key-long and dummy-key", "saw [hidden] and [hidden]"],
  ['Invalid value: "two\\nlines"', 'Invalid value: "[hidden]"'],
  ['containers[1]: Invalid value: "1"', "containers[1]: Invalid value: [hidden]"],
])("env values are hidden in %s", (text, shown) => {
  const env = ["dummy-key", "dummy-key-long", "two\nlines", "1", "", undefined].map((value) => ({
    name: "A",
    value,
  }));
  const secrets = new Secrets();
  secrets.addEnvValues({ template: { spec: { containers: [{ env }] } } });
  expect(secrets.hide(text)).toBe(shown);
});
