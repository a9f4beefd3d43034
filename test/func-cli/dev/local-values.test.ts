import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { stringify } from "yaml";
import { findAssets } from "../../../func-cli/bundle/shipping/assets.ts";
import { localSettings } from "../../../func-cli/dev/local-settings.ts";
import { isExposedToGit, parseLocalValues, readLocalValues } from "../../../func-cli/dev/local-values.ts";
import { CliError } from "../../../func-cli/errors.ts";
import { parseConfig } from "../../../func-cli/project/parse.ts";
import { recordingReporter } from "../../support/reporter.ts";
import { tempDir, writeFiles } from "../../support/temp.ts";

const seeded = { seed: 7, numRuns: 150 };
const settings = (config, local, shell = {}) =>
  localSettings(
    parseConfig(stringify({ name: "a", ...config }), "f").config,
    parseLocalValues(local, "l"),
    shell,
  );

test("a local run never passes a reference through as literal text", () => {
  const config = { run: { envs: [{ name: "BUCKET", value: "{{ configMap:app.cfg:bucket.name }}" }] } };
  const local = "configMaps: { app.cfg: { bucket.name: 010 } }";
  expect(settings(config, local, { BUCKET: "shell" }).variables).toEqual({ BUCKET: "010" });
  expect(settings(config, "", { BUCKET: "shell" }).variables).toEqual({ BUCKET: "shell" });
  const { variables, missing } = settings(config, "");
  expect(variables).toEqual({});
  expect(missing).toEqual([expect.stringMatching(/BUCKET is not set: configMap:app\.cfg:bucket\.name/)]);
});

test("whole Secrets become variables and bindings, or are reported", () => {
  const config = {
    run: { envs: [{ name: "A", value: "named" }, { value: "{{ secret:all }}" }] },
    deploy: { bindings: [{ name: "db", secret: "all", type: "redis", env: [{ name: "C", key: "B" }] }] },
  };
  const { variables, bindingFiles, missing } = settings(config, "secrets: { all: { A: a, B: b } }");
  expect(variables).toEqual({ A: "named", B: "b", C: "b" });
  expect(Object.fromEntries(bindingFiles)).toEqual({ "db/A": "a", "db/B": "b", "db/type": "redis" });
  expect(missing).toEqual([]);
  expect(settings(config, "").missing).toHaveLength(3);
});

test("any value is read back", () => {
  const readsBack = fc.property(fc.string({ unit: "grapheme" }), (key) => {
    expect(
      parseLocalValues(stringify({ secrets: { a: { key } } }), "l")
        .secret.get("a")
        ?.get("key"),
    ).toBe(key);
  });
  fc.assert(readsBack, seeded);
});

test("a bad file is refused without a word of it", () => {
  const unit = fc.constantFrom(
    "secrets:",
    "\n",
    "  ",
    "hunter2",
    ": ",
    "- ",
    "[",
    "{",
    "*",
    "&",
    "!",
    '"',
    "../",
  );
  const isDiscreet = fc.property(fc.string({ unit, maxLength: 14 }), (text) => {
    try {
      return Boolean(parseLocalValues(text, "l"));
    } catch (error) {
      return error instanceof CliError && !error.message.includes("hunter2");
    }
  });
  fc.assert(isDiscreet, seeded);
});

test("the file is read as Windows saves it, never packaged, and noticed when git would take it", async () => {
  const saved = Buffer.from("\uFEFFsecrets:\r\n  a:\r\n    b: é\r\n", "utf16le");
  const dir = tempDir({ "func.local.yaml": saved, "func.local.yaml~": saved, "page.txt": "" });
  expect((await readLocalValues(dir)).secret.get("a")?.get("b")).toBe("é");
  expect((await findAssets(dir, ["**"], recordingReporter())).map(({ path }) => path)).toEqual(["page.txt"]);
  await expect(findAssets(dir, ["func.local.yaml"], recordingReporter())).rejects.toThrow(/matches no file/);
  expect(await isExposedToGit(dir)).toBe(false);
  execFileSync("git", ["init", "--quiet"], { cwd: dir });
  expect(await isExposedToGit(dir)).toBe(true);
  writeFiles(dir, { ".gitignore": "func.local.yaml" });
  expect(await isExposedToGit(dir)).toBe(false);
});
