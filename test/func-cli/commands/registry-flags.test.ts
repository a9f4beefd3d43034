import { join } from "node:path";
import { expect, test } from "vitest";
import { func, tempProject } from "../../support/cli.ts";
import { tempRegistry } from "../../support/oci/client.ts";
import { LOGIN, startFront } from "../../support/oci/front.ts";
import { tempDir } from "../../support/temp.ts";

const project = () => tempProject({ "index.ts": "export const hello = () => 1;\n" });
const SECRETS = new RegExp(`s3cret|${btoa(LOGIN)}|${btoa("alice:s3cret-wrong")}`);

/** Both registries ask for a token, so the base's would get any login that was offered to it. */
async function rig() {
  const [source, store] = [await tempRegistry(), await tempRegistry()];
  const [base, target] = [await startFront(source.host), await startFront(store.host)];
  target.tokens.set("Bearer s3cret-token", ["acme/sample:pull", "acme/sample:push"]);
  const image = source.seedBase().replace(source.host, base.host);
  const args = ["build", "--push", "-v", "-r", `${target.host}/acme`, "--base-image", image];
  const push = (more: string[], env = {}) => func([...args, ...more], { cwd: project(), env });
  const auths = { [target.host]: { auth: btoa(LOGIN) }, [base.host]: { auth: btoa(LOGIN) } };
  const file = join(tempDir({ "auth.json": JSON.stringify({ auths }) }), "auth.json");
  return { base, store, push, file };
}

test.each<[string, (file: string) => [string[], object]]>([
  ["flags", () => [["--username", "alice", "--password", "s3cret-pw"], {}]],
  ["variables", () => [[], { FUNC_USERNAME: "alice", FUNC_PASSWORD: "s3cret-pw\n", FUNC_TOKEN: "" }]],
  ["a token", () => [[], { FUNC_TOKEN: "s3cret-token" }]],
  ["a file", (file) => [["--registry-authfile", file], {}]],
])("a login from %s reaches the target alone, and no log", async (_, given) => {
  const { base, store, push, file } = await rig();
  const { code, stdout, stderr } = await push(...given(file));
  expect(code, stderr).toBe(0);
  expect(store.manifest("acme/sample", "latest")).toBeDefined();
  expect(stderr).toMatch(/Uploaded \d blobs/);
  expect(stdout + stderr).not.toMatch(SECRETS);
  expect(JSON.stringify([base.calls, base.issuer.calls])).not.toMatch(SECRETS);
});

test.each([
  [{ FUNC_USERNAME: "alice", FUNC_PASSWORD: "s3cret-wrong" }, "Tried the login in --username and --password"],
  [{ FUNC_PASSWORD: "s3cret" }, "has no user name"],
  [{ FUNC_USERNAME: "alice", FUNC_TOKEN: "s3cret" }, "Both a token and"],
  [{ FUNC_TOKEN: "Bearer s3cret" }, "holds a space"],
  [{ FUNC_REGISTRY_AUTHFILE: "absent.json" }, "absent.json does not exist"],
  [{ FUNC_REGISTRY_AUTHFILE: '{"auths":"s3cret"}' }, "holds JSON, not a path"],
])("%j fails without showing the secret", async (env, words) => {
  const { code, stderr } = await (await rig()).push([], env);
  expect([code, stderr]).toEqual([1, expect.stringContaining(words)]);
  expect(stderr).not.toMatch(SECRETS);
});

test("--help names the variables and not their values", async () => {
  const { stdout } = await func(["build", "--help"], {
    env: { FUNC_PASSWORD: "s3cret", FUNC_TOKEN: "s3cret" },
  });
  expect(stdout).toContain("FUNC_PASSWORD");
  expect(stdout).not.toMatch(SECRETS);
});
