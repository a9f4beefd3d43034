import { delimiter, join } from "node:path";
import { expect, test } from "vitest";
import { stringify } from "yaml";
import { loadTarget } from "../../../func-cli/cluster/kubeconfig.ts";
import { tempDir } from "../../support/temp.ts";

const kubeconfig = ({ server = "https://127.0.0.1:1", user = { token: "dummy" }, ...rest }: any = {}) =>
  stringify({
    "current-context": "dev",
    contexts: [{ name: "dev", context: { cluster: "dev", user: "dev", namespace: "shop" } }],
    clusters: [{ name: "dev", cluster: { server } }],
    users: [{ name: "dev", user }],
    ...rest,
  });

function load(contents) {
  const HOME = tempDir({ ".kube/config": contents });
  return loadTarget({ HOME });
}

test("files merge: the first to set a name wins, and missing or empty files are skipped", async () => {
  const HOME = tempDir({
    empty: "",
    a: kubeconfig({ users: null, server: "https://127.0.0.1:2/k8s/" }),
    "sub/b": kubeconfig({
      "current-context": "other",
      user: { tokenFile: "token", exec: { command: "./login" } },
    }),
  });
  const KUBECONFIG = ["absent", "empty", "a", "sub/b"].map((file) => join(HOME, file)).join(delimiter);
  expect(await loadTarget({ HOME, KUBECONFIG })).toMatchObject({
    context: "dev",
    namespace: "shop",
    server: "https://127.0.0.1:2/k8s",
    user: { tokenFile: join(HOME, "sub/token"), exec: { command: join(HOME, "sub/login") } },
  });
});

test.each([
  ["a BOM", (text) => `\ufeff${text}`],
  ["CRLF", (text) => text.replaceAll("\n", "\r\n")],
  ["UTF-16LE", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
  ["UTF-16BE", (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
])("a file saved with %s reads the same", async (_, save) => {
  expect(await load(save(kubeconfig()))).toEqual(await load(kubeconfig()));
});

test("no kubeconfig is an error that names where it was sought", async () => {
  const HOME = tempDir();
  await expect(loadTarget({ HOME })).rejects.toMatchObject({
    message: `No kubeconfig was found at ${join(HOME, ".kube/config")}.`,
    hint: expect.stringContaining("KUBECONFIG"),
  });
});

test("a KUBECONFIG that is missing does not fall back to the home's", async () => {
  const HOME = tempDir({ ".kube/config": kubeconfig() });
  await expect(loadTarget({ HOME, KUBECONFIG: join(HOME, "typo") })).rejects.toThrow(/No kubeconfig.*typo/);
});

test.each([
  [kubeconfig({ "current-context": "" }), /No current context/],
  [kubeconfig({ "current-context": "prod" }), /"prod" is not defined/],
  [kubeconfig({ clusters: [] }), /cluster "dev", which is not defined/],
  [kubeconfig({ server: "" }), /no valid server address/],
  [kubeconfig({ users: "me" }), /"users" is not a list/],
  ["just text", /not a YAML mapping/],
])("broken kubeconfig %# is explained", async (contents, message) => {
  await expect(load(contents)).rejects.toMatchObject({
    message: expect.stringMatching(message),
    hint: expect.any(String),
  });
});

test("a syntax error gives its line and quotes nothing", async () => {
  const error = await load("kind: Config\ntoken: dummy-token: x\n").catch((e) => e);
  expect(error.message).toMatch(/config: line 2 is not valid YAML\.$/);
  expect(error.cause).toBeUndefined();
});

test("a plain HTTP server is given no credentials", async () => {
  expect((await load(kubeconfig({ server: "http://127.0.0.1:1" }))).user).toEqual({});
});

test("in a pod, the service account is used unless a kubeconfig has a context", async () => {
  const account = tempDir({ token: "dummy", namespace: "ci\n" });
  const pod = { KUBERNETES_SERVICE_HOST: "::1", KUBERNETES_SERVICE_PORT: "1" };
  expect(await loadTarget({ ...pod, HOME: tempDir() }, account)).toMatchObject({
    server: "https://[::1]:1",
    namespace: "ci",
    user: { tokenFile: join(account, "token") },
  });
  const HOME = tempDir({ ".kube/config": kubeconfig() });
  expect((await loadTarget({ ...pod, HOME }, account)).context).toBe("dev");
});
