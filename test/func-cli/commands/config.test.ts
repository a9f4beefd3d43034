import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { func, tempProject } from "../../support/cli.ts";

const COMMENTED = `# Orders
name: shop   # short
run:
  envs:
  # Ask payments before changing this.
  - name: TOKEN
    value: '{{ env:TOKEN }}' # from CI

# The end
`;

function project(source: string | Buffer = COMMENTED) {
  const cwd = tempProject({ "func.yaml": source }, []);
  const bytes = () => readFileSync(join(cwd, "func.yaml"));
  const attempt = (line: string, env = {}) => func(line.split(" "), { cwd, env });
  async function run(line: string, env = {}) {
    const result = await attempt(line, env);
    expect(result.code, result.stderr).toBe(0);
    return result;
  }
  return { cwd, bytes, attempt, run, data: () => parse(bytes().toString()) };
}

test.each([
  ["UTF-8", (text) => Buffer.from(text)],
  ["UTF-16 with CRLF", (text) => Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`, "utf16le")],
])("adding a setting to a file in %s changes no other byte", async (_, encode) => {
  const { run, bytes } = project(encode(COMMENTED));
  await run("config envs add --name ZIP --value 010");
  expect(bytes()).toEqual(encode(COMMENTED.replace("CI\n", "CI\n  - name: ZIP\n    value: '010'\n")));
  await run("config envs remove --name ZIP");
  expect(bytes()).toEqual(encode(COMMENTED));
});

test("edits made side by side all land, are listed, and can all be taken back", async () => {
  const { run, bytes, cwd } = project();
  const env = { TOKEN: "hunter2", FUNC_REMOVE: "true", FUNC_SOURCE: "other" };
  await Promise.all(
    [
      "config envs add --value {{secret:all}}",
      "config labels add --name team --value yes",
      "config volumes add -t pvc -s data -m /data -r",
      "subscribe -f type=a",
    ].map((line) => run(line, env)),
  );
  const { stdout } = await run("config", env);
  expect(stdout).toMatch(
    /TOKEN=\{\{ env:TOKEN }}.*secret:all.*team=yes.*\/data: pvc data, read-only.*default: type=a/s,
  );
  expect(JSON.parse((await func(["config", "-p", cwd, "envs", "-o", "json"], { env })).stdout)).toEqual([
    { name: "TOKEN", value: "{{ env:TOKEN }}" },
    { value: "{{secret:all}}" },
  ]);
  await Promise.all(
    [
      "config envs rm --value {{secret:all}}",
      "config labels rm --name team",
      "config volumes rm -m /data/",
      "subscribe --remove",
    ].map((line) => run(line)),
  );
  expect(bytes().toString()).toBe(COMMENTED);
  expect(readdirSync(cwd)).toEqual(["func.yaml"]);
});

test("a value that looks like a flag replaces the old one", async () => {
  const { run, bytes } = project();
  await run("config envs add --name TOKEN --value -v");
  expect(bytes().toString()).toBe(COMMENTED.replace("{{ env:TOKEN }}", "-v"));
});

test.each([
  ["envs:\n- name: A\n  value: a\n", "config envs add --name B --value b", "- name: B\n  value: b\n"],
  ["envVars:\n  A: a\n", "config envs add --name B --value b", "  B: b\n"],
  ["labels:\n- key: a\n", "config labels add --name b --value b", "- key: b\n  value: b\n"],
  [
    "volumes:\n- secret: a\n  path: /a\n",
    "config volumes add -t emptydir -m /b",
    "- emptyDir: {}\n  path: /b\n",
  ],
])("the older shape %j is kept", async (old, line, added) => {
  const { run, bytes } = project(`name: a\n${old}`);
  await run(line);
  expect(bytes().toString()).toBe(`name: a\n${old}${added}`);
});

test("an entry is found in any of the places of a file that mixes shapes", async () => {
  const current = "name: a\nrun:\n  envs:\n  - { name: A, value: a }\n";
  const { run, bytes } = project(`${current}env:\n  B: b\n`);
  await run("config envs remove --name B");
  expect(bytes().toString()).toBe(current);
});

test("subscribe merges as upstream does, adds with --new, and removes only one", async () => {
  const { run, attempt, data } = project();
  await run("subscribe -f type=a --dead-letter broker:failed");
  await run("subscribe -f tenant=010 --retry 3 --dead-letter https://example.com/dead");
  await run("subscribe -f type=b --new");
  await run("subscribe -s shop --function refund");
  const merged = {
    source: "default",
    filters: { type: "a", tenant: "010" },
    delivery: { retry: 3, deadLetterSink: { uri: "https://example.com/dead" } },
  };
  expect((await attempt("subscribe --remove")).stderr).toContain("2 subscriptions");
  expect((await attempt("subscribe -f type=c")).stderr).toContain("--new");
  await run("subscribe --remove -f type=b");
  expect(data().deploy.subscriptions).toEqual([merged, { source: "shop", function: "refund" }]);
});

test.each([
  ["config envs add --name A", /--value is missing/],
  ["config envs add --name PORT --value 1", /cannot be PORT.*unchanged/s],
  ["config envs add --name A --value {{hunter2", /bad template/],
  ["config envs remove --name TOKN", /Did you mean TOKEN/],
  ["config volumes add -t secret -s a -m /a --size 1Gi", /only for --type emptydir/],
  ["config env", /unknown command 'env'.*envs, labels/s],
  ["subscribe -f type=a -f type=b", /twice/],
  ["subscribe --retry many", /whole number/],
])("%s fails and changes nothing", async (line, message) => {
  const { attempt, bytes } = project();
  const { code, stderr } = await attempt(line);
  expect([code, bytes().toString()]).toEqual([1, COMMENTED]);
  expect(stderr).toMatch(message);
  expect(stderr).not.toContain("hunter2");
});
