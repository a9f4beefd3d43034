import { expect, test } from "vitest";
import { bindingAnnotations, bindingEnvs, secretMounts } from "../../../func-cli/manifests/bindings.ts";
import { parseConfig } from "../../../func-cli/project/parse.ts";
import { render } from "./sample.ts";

const file = (binding) => ({ name: "f", deploy: { bindings: [{ name: "db", ...binding }] } });
const configOf = (value) => parseConfig(JSON.stringify(value), "func.yaml").config;
const env = [{ name: "DB_USER", key: "username" }];

const SECRETS = {
  own: { password: "p", type: "old" },
  "pg-pguser-pg": { user: "u", dbname: "d" },
  "internal-my": { root: "p", monitor: "private" },
  "internal-mo-users": {
    MONGODB_DATABASE_ADMIN_USER: "u",
    MONGODB_DATABASE_ADMIN_PASSWORD: "p",
    OTHER: "private",
  },
};

/** The files that the kubelet would write. */
function filesOf(binding) {
  const owner = { config: configOf(file(binding)) };
  const [{ volume }]: any = secretMounts(owner);
  if (volume.secret) return SECRETS[volume.secret.secretName];
  const annotations = bindingAnnotations(owner);
  const files = volume.projected.sources.flatMap(({ secret, downwardAPI }) => {
    if (downwardAPI)
      return downwardAPI.items.map(({ path, fieldRef }) => [
        path,
        annotations[fieldRef.fieldPath.split("'")[1]],
      ]);
    return (
      secret.items?.map(({ key, path }) => [path, SECRETS[secret.name][key]]) ??
      Object.entries(SECRETS[secret.name])
    );
  });
  return Object.fromEntries(files);
}

test.each([
  [{ secret: "own" }, SECRETS.own],
  [
    { secret: "own", type: "redis", provider: "acme" },
    { password: "p", type: "redis", provider: "acme" },
  ],
  [
    { postgresql: "pg" },
    { type: "postgresql", provider: "crunchydata", user: "u", username: "u", dbname: "d", database: "d" },
  ],
  [
    { mysql: "my" },
    { type: "mysql", provider: "percona", host: "my-haproxy", port: "3306", username: "root", password: "p" },
  ],
  [
    { mongodb: "mo", entries: { host: "mo-rs0" } },
    { type: "mongodb", provider: "percona", host: "mo-rs0", port: "27017", username: "u", password: "p" },
  ],
])("%j is mounted with no controller", (binding, files) => {
  expect(filesOf(binding)).toEqual(files);
  expect(render(file(binding)).specs("ServiceBinding")).toEqual([]);
});

test.each([
  [{ secret: "own" }, { from: "secret", name: "own", key: "username" }],
  [
    { postgresql: "pg", secret: "pg-pguser-app" },
    { from: "secret", name: "pg-pguser-app", key: "user" },
  ],
  [{ mysql: "my" }, { from: "text", text: "root" }],
])("a variable of %j has the entry's value", (binding, source) => {
  expect(bindingEnvs(configOf(file({ ...binding, env })))).toEqual([{ name: "DB_USER", source }]);
});

test("a variable cannot also be in run.envs", () => {
  const both = {
    ...file({ rabbitmq: "mq", env }),
    run: { envs: [{ name: "DB_USER", value: "x" }] },
  };
  expect(() => configOf(both)).toThrow(/^func.yaml:1: .*DB_USER.*run.envs/);
});

test("a controller gets the type and the variables, in either API", () => {
  const queue = file({ rabbitmq: "mq", type: "amqp", env });
  expect(render(queue).specs("ServiceBinding")).toMatchObject([
    {
      type: "amqp",
      env,
      service: { apiVersion: "rabbitmq.com/v1beta1", kind: "RabbitmqCluster", name: "mq" },
    },
  ]);
  const serves = (apiVersion) => !apiVersion.startsWith("servicebinding.io");
  expect(render(queue, { serves }).specs("ServiceBinding")).toMatchObject([
    { name: "db", bindAsFiles: true, mappings: [{ name: "type", value: "amqp" }] },
    { bindAsFiles: false, mappings: [{ name: "DB_USER", value: '{{ index . "username" }}' }] },
  ]);
});

test.each(["knative", "raw"])(
  "the %s workload holds a mounted binding's entries and variables",
  (deployer) => {
    const { resources, container } = render({ ...file({ mysql: "my", env }), deployer });
    expect(Object.values(resources[0].spec.template.metadata.annotations)).toContain("my-haproxy");
    expect(container.env).toContainEqual({ name: "DB_USER", value: "root" });
  },
);
