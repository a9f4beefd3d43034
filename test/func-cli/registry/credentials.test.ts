import { chmodSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { findCredentials } from "../../../func-cli/registry/credentials.ts";
import { recordingReporter } from "../../support/reporter.ts";
import { tempDir } from "../../support/temp.ts";

const HELPERS = {
  echo: `read server; printf '{"Username":"helper","Secret":"%s"}' "$server"`,
  token: `echo '{"Username":"<token>","Secret":"identity"}'`,
  empty: "echo credentials not found in native keychain; exit 1",
  broken: "echo s3cret; echo s3cret >&2; exit 1",
};
const host = "registry.example";
const hub = "https://index.docker.io/v1/";
const auth = btoa("alice:s3cret:pw");
const alice = { login: { username: "alice", password: "s3cret:pw" } };

async function find(registry: string, config: object | string) {
  const scripts = Object.entries(HELPERS).map(([name, code]) => [
    `docker-credential-${name}`,
    `#!/bin/sh\n${code}\n`,
  ]);
  const text = typeof config === "string" ? config : JSON.stringify(config);
  const dir = tempDir({ "config.json": text, ...Object.fromEntries(scripts) });
  for (const [name] of scripts) chmodSync(join(dir, name!), 0o755);
  const reporter = recordingReporter();
  const { source, ...secrets } = await findCredentials(registry, {
    env: { DOCKER_CONFIG: dir, PATH: dir },
    reporter,
  });
  return { source, secrets, warnings: reporter.warnings };
}

test.each([
  [host, { auths: { [host]: { auth } } }, alice],
  [host, { auths: { [`https://${host}/v2/`]: alice.login } }, alice],
  [host, { auths: { [`${host}:5000`]: { auth }, [host]: {} } }, {}],
  ["docker.io", { auths: { [hub]: { auth } } }, alice],
  ["docker.io", { credsStore: "echo" }, { login: { username: "helper", password: hub } }],
  [host, { auths: { [host]: {} }, credsStore: "echo" }, { login: { username: "helper", password: host } }],
  [host, { credsStore: "echo", credHelpers: { [host]: "token" } }, { identityToken: "identity" }],
  [host, { credsStore: "empty" }, {}],
  [host, { credsStore: "empty", auths: { [host]: { auth } } }, alice],
  [host, "", {}],
])("for %s, %j gives %j", async (registry, config, expected) => {
  const { secrets, warnings } = await find(registry, config);
  expect(secrets).toEqual(expected);
  expect(warnings).toEqual([]);
});

test.each([
  [{ credsStore: "absent" }, "docker-credential-absent is not on the PATH"],
  [{ credsStore: "broken" }, '"docker-credential-broken get" failed'],
  ['{"auths": s3cret', "is not valid JSON"],
])("%j warns without a secret, and goes on anonymously", async (config, reason) => {
  const found = await find(host, config);
  expect(found).toEqual({
    secrets: {},
    source: expect.stringContaining(reason),
    warnings: [expect.stringContaining(reason)],
  });
  expect(JSON.stringify(found)).not.toContain("s3cret");
});
