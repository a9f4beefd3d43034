import { join } from "node:path";
import { expect, test } from "vitest";
import { clusterLookupsOf, clusterTypesOf } from "../../../func-cli/bundle/discovery.ts";
import { writeFiles } from "../../../func-cli/bundle/folder.ts";
import { renderManifests } from "../../../func-cli/manifests/index.ts";
import { loadProject } from "../../../func-cli/project/index.ts";
import { startNode } from "../../support/cli.ts";
import { recordingReporter } from "../../support/reporter.ts";
import { tempDir } from "../../support/temp.ts";
import { build } from "./built.ts";

const KEY = "stork.pay.service-discovery";
const CLIENT = /serviceaccount|allowWatchBookmarks|endpointslices/;
const PLAIN = 'import { Funq } from "funqy"; export const hello = Funq(() => 1);';
const CALLER = `import { Funq, onStart } from "funqy"; import { fetch, pick } from "funqy/discovery";
  export const hello = Funq(() => fetch("stork://pay/"));
  export const first = onStart(async () => { await pick("pay"); });`;
const folder = (files) => tempDir({ "func.yaml": "name: hello", "index.ts": CALLER, ...files });
const properties = (...lines) => ({ "application.properties": lines.join("\n") });
const envs = (name, value) => ({
  "func.yaml": JSON.stringify({ name: "hello", run: { envs: [{ name, value }] } }),
});
const load = (files) => loadProject(folder(files), recordingReporter());
const codeOf = ({ texts }) =>
  Object.entries(texts)
    .flatMap(([path, text]) => (path.endsWith(".map") ? [] : text))
    .join();

async function render(files, namespace?) {
  const project = await load(files);
  const discovery = clusterLookupsOf(project, {});
  return renderManifests({
    config: project.config,
    namespace,
    image: "image",
    markers: [],
    env: {},
    discovery,
  });
}

test("only a function that needs the Kubernetes client carries it, and none carries the library", async () => {
  const wanted = properties(`${KEY}.type=kubernetes`);
  expect(codeOf(await build(folder({ "index.ts": PLAIN, ...wanted })))).not.toMatch(CLIENT);
  const withClient = await build(folder(wanted));
  expect(codeOf(withClient)).toMatch(CLIENT);
  expect(codeOf(withClient)).not.toMatch(/client-node|KubeConfig|serving\.knative\.dev/);
  expect(withClient.packages.map(({ name }) => name).join()).not.toContain("kubernetes");

  const built = await build(folder(properties(`${KEY}.type=static`, `${KEY}.address-list=127.0.0.1:1`)));
  expect(codeOf(built)).not.toMatch(CLIENT);
  const cwd = tempDir();
  await writeFiles(built.files, cwd);
  const env = { ADDRESS: "127.0.0.1", PORT: "0", STORK_PAY_SERVICE_DISCOVERY_TYPE: "kubernetes" };
  const { stdout, stderr } = await startNode([join(cwd, built.main)], { cwd, env }).ended;
  expect(stdout + stderr).toMatch(
    /from the environment, is kubernetes, which this build left out.*application.properties/,
  );
});

test.each([
  [properties(`quarkus.${KEY}.type=Knative`), ["knative"]],
  [properties(`%staging.${KEY}.type=knative`, `${KEY}.type=\${kind:kubernetes}`), ["knative", "kubernetes"]],
  [properties(`%dev.${KEY}.type=kubernetes`), []],
  [{ "application.yaml": "stork: { pay: { service-discovery: { type: kubernetes } } }" }, ["kubernetes"]],
  [{ "application-prod.properties": `${KEY}.type=kubernetes` }, ["kubernetes"]],
  [envs("STORK_PAY_SERVICE_DISCOVERY_TYPE", "knative"), ["knative"]],
  [
    {
      ...properties(`${KEY}.type=knative`),
      ...envs("STORK_PAY_SERVICE_DISCOVERY_TYPE", "{{ configMap:a:b }}"),
    },
    ["knative"],
  ],
])("the build sees %j", async (files, types) => {
  expect([...clusterTypesOf(await load(files))].sort()).toEqual(types);
});

test("manifests grant for the deployed profile only, and say what they cannot see", async () => {
  const kinds = ({ resources }) => resources.map(({ kind }) => kind).join(" ");
  const type = `${KEY}.type=kubernetes`;
  expect(kinds(await render(properties(type)))).toBe("ServiceAccount Role RoleBinding Service");
  expect(kinds(await render(properties(`%staging.${type}`)))).toBe("Service");
  expect(
    kinds(await render({ ...properties(`%staging.${type}`), ...envs("FUNQY_PROFILE", "staging") })),
  ).toContain("Role");
  const everywhere = [
    "stork.b.service-discovery.type=kubernetes",
    "stork.b.service-discovery.k8s-namespace=all",
  ];
  expect(kinds(await render(properties(type, ...everywhere), "home"))).toBe(
    "ServiceAccount ClusterRole ClusterRoleBinding Service",
  );
  await expect(render(properties(...everywhere))).rejects.toThrow("must name the function's own");
  await expect(render(properties(type, `${KEY}.k8s-namespace=a,b`), "home")).rejects.toThrow("no namespace");
  for (const files of [
    properties(type, `${KEY}.k8s-namespace=\${where}`),
    properties(type, `${KEY}.k8s-host=https://other.test`),
    { ...properties(type), ...envs("STORK_PAY_SERVICE_DISCOVERY_K8S_NAMESPACE", "{{ secret:a:b }}") },
  ]) {
    const rendered = await render(files);
    expect(kinds(rendered)).toBe("Service");
    expect(rendered.warnings.join()).toContain("discovery of pay gets no permissions");
  }
});
