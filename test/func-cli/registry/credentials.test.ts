import { chmodSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { storedLogin } from "../../../func-cli/registry/credentials.ts";
import { type GivenLogin, Keychain } from "../../../func-cli/registry/keychain.ts";
import { recordingReporter } from "../../support/reporter.ts";
import { tempDir } from "../../support/temp.ts";

const HELPERS = {
  echo: `read server; printf '{"Username":"helper","Secret":"%s"}' "$server"`,
  token: `echo '{"Username":"<token>","Secret":"identity"}'`,
  nosy: `printf '{"Username":"saw","Secret":"[%s]"}' "$FUNC_PASSWORD"`,
  empty: "echo credentials not found in native keychain; exit 1",
  broken: "echo s3cret; echo s3cret >&2; exit 1",
};
const host = "registry.example";
const hub = "https://index.docker.io/v1/";
const auth = btoa("alice:s3cret:pw");
const other = { auth: btoa("bob:other") };
const alice = { login: { username: "alice", password: "s3cret:pw" } };

async function find(registry: string, config: object | string | Buffer) {
  const scripts = Object.entries(HELPERS).map(([name, code]) => [
    `docker-credential-${name}`,
    `#!/bin/sh\n${code}\n`,
  ]);
  const text = typeof config === "string" || Buffer.isBuffer(config) ? config : JSON.stringify(config);
  const dir = tempDir({ "config.json": text, ...Object.fromEntries(scripts) });
  for (const [name] of scripts) chmodSync(join(dir, name!), 0o755);
  const reporter = recordingReporter();
  const env = { HOME: dir, DOCKER_CONFIG: dir, PATH: dir, FUNC_PASSWORD: "for-the-push" };
  const logins = new Keychain({ env, reporter }).loginsFor({ registry, repository: "acme/team/fn" });
  const { source, ...secrets } = (await logins.next()).value!;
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
  [host, { credsStore: "nosy" }, { login: { username: "saw", password: "[]" } }],
  [host, { credsStore: "echo", credHelpers: { [host]: "" }, auths: { [host]: { auth } } }, alice],
  [host, { auths: { [host]: { auth: btoa("alice:s3cret:pw\n") } } }, alice],
  [host, { auths: { [host]: other, [`${host}/acme/team`]: { auth }, [`${host}/acme`]: other } }, alice],
  [host, { auths: { [`${host}/acme/te`]: other, [`${host}/acme/team/fn/x`]: other } }, {}],
  ["docker.io", { auths: { [hub]: other, "docker.io/acme": { auth } } }, alice],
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

const saved = JSON.stringify({ auths: { [host]: { auth } } }, undefined, 2).replaceAll("\n", "\r\n");
test.each([
  ["a byte-order mark", Buffer.from(`\uFEFF${saved}`)],
  ["UTF-16LE", Buffer.from(`\uFEFF${saved}`, "utf16le")],
  ["UTF-16BE", Buffer.from(`\uFEFF${saved}`, "utf16le").swap16()],
])("a file with CRLF and %s reads like a clean one", async (_, bytes) => {
  expect((await find(host, bytes)).secrets).toEqual(alice);
});

test("a key applies exactly when it is the repository or a folder above it", () => {
  const path = fc.array(fc.constantFrom("a", "ab", "b"), { maxLength: 3 });
  const property = fc.property(path, path, fc.constantFrom(host, `${host}.evil`), (key, rest, registry) => {
    const repository = ["a", ...rest];
    const config = { auths: { [[host, ...key].join("/")]: { auth } } };
    const covers = registry === host && key.every((part, at) => part === repository[at]);
    expect(Boolean(storedLogin(config, { registry, repository: repository.join("/") }, "f"))).toBe(covers);
  });
  fc.assert(property, { seed: 1 });
});

async function usersFor(name: string, { given, named }: { given?: "login" | "file"; named?: boolean } = {}) {
  const places = [
    "run/containers/auth.json",
    ".config/containers/auth.json",
    ".docker/config.json",
    "named",
    "flag",
  ];
  const entry = (place: string) => ({ auth: btoa(`${place.split("/")[0]}:pw`) });
  const HOME = tempDir(
    Object.fromEntries(
      places.map((place) => [place, JSON.stringify({ auths: { a: entry(place), b: entry(place) } })]),
    ),
  );
  const env = {
    HOME,
    XDG_RUNTIME_DIR: join(HOME, "run"),
    REGISTRY_AUTH_FILE: named ? join(HOME, "named") : "",
  };
  const login: GivenLogin = {
    target: { registry: "a", repository: "fn" },
    credentials: given === "login" ? { source: "flags", ...alice } : undefined,
    authFile: given === "file" ? join(HOME, "flag") : undefined,
  };
  const [registry = "", repository = ""] = name.split("/");
  const users = [];
  for await (const found of new Keychain({ env, reporter: recordingReporter() }, login).loginsFor({
    registry,
    repository,
  }))
    users.push(found.login?.username);
  return users.join(" ");
}

test.each([
  ["a/fn", {}, "run .config .docker"],
  ["a/fn", { named: true }, "named .config .docker"],
  ["a/fn", { given: "login" }, "alice"],
  ["a/fn", { given: "file" }, "flag"],
  ["a/base", { given: "login" }, "alice run .config .docker"],
  ["b/fn", { given: "login" }, "run .config .docker"],
  ["b/fn", { given: "file" }, "run .config .docker"],
] as const)("with a/fn as the target, %s and %j is offered: %s", async (name, options, users) => {
  expect(await usersFor(name, options)).toBe(users);
});
