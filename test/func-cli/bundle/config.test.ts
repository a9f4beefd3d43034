// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are config expressions
import { execFile } from "node:child_process";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { writeFiles } from "../../../func-cli/bundle/folder.ts";
import { bundle } from "../../../func-cli/bundle/index.ts";
import { readMarkers } from "../../../func-cli/bundle/markers.ts";
import { loadProject } from "../../../func-cli/project/index.ts";
import { tempProject } from "../../support/cli.ts";
import { recordingReporter } from "../../support/reporter.ts";
import { type Files, tempDir } from "../../support/temp.ts";
import { build } from "./built.ts";

const PLAIN = 'import { Funq, onStart } from "funqy"; export const echo = Funq(() => 1);';
const USING = `${PLAIN} import { config } from "funqy/config"; import * as z from "zod";`;
const project = (files: Files) =>
  tempProject({ "func.yaml": "name: sample\ndeploy: { broker: default }\n", ...files });

async function run(
  files: Parameters<typeof writeFiles>[0],
  env: object,
  beside: Files = {},
  main = "index.mjs",
) {
  const cwd = tempDir(beside);
  await writeFiles(files, cwd);
  const options = { cwd, env: { ADDRESS: "127.0.0.1", PORT: "0", ...env }, timeout: 20_000 };
  return new Promise<string>((resolve) =>
    execFile(process.execPath, [join(cwd, main)], options, (_, out, err) => resolve(out + err)),
  );
}

test("a project with no config has none of its code", async () => {
  const { texts } = await build(project({ "index.ts": PLAIN, ".env": "A=1" }));
  expect(texts["dependencies.mjs"]).not.toContain("looked for in");
});

test("packaged files reach a Fetch host and the markers, with no local values and no YAML parser", async () => {
  const reporter = recordingReporter();
  const files = {
    "index.ts": PLAIN,
    "application.yaml":
      'funqy.functions.echo: {trigger: paid, responseType: done}\n"%dev": {a: LOCAL}\ndb: {password: hunter2, token: "${T}"}',
    "application-test.properties": "a=LOCAL",
    ".env": "A=LOCAL",
  };
  const loaded = await loadProject(project(files), reporter);
  const built = await bundle(loaded, { target: "fetch", reporter });
  expect(built.files.map((file: any) => String(file.contents)).join()).not.toMatch(
    /\bLOCAL\b|YAMLParseError/,
  );
  expect(reporter.warnings).toEqual([expect.stringContaining("db.password looks like a secret")]);
  const host = `import app from "./index.mjs";
    const headers = { "ce-id": "1", "ce-source": "/", "ce-type": "paid", "ce-specversion": "1.0" };
    console.log((await app.request("/", { method: "POST", headers })).headers.get("ce-type"));`;
  expect(await run(built.files, {}, { "host.mjs": host }, "host.mjs")).toBe("done\n");
  const env = { FUNQY_FUNCTIONS_ECHO_TRIGGER: "shell" };
  expect(await readMarkers(loaded, { env, reporter })).toMatchObject([{ trigger: "paid" }]);
});

test("start fails once with every key and no secret, while markers need none of them", async () => {
  const dir = project({
    "index.ts": `${USING} const { db } = config(z.object({ db: z.object({ url: z.url(), port: z.int() }) }));
      config(z.object({ pin: z.string().refine(() => false, { error: ({ input }) => input }) }));
      if (!process.env.CAREFUL) new URL(db.url);`,
  });
  const { files, reporter } = await build(dir);
  const env = { DB_PORT: "hunter2", PIN: "hunter2" };
  const printed = await run(
    files,
    { ...env, CAREFUL: "1" },
    { "config/application.properties": "funqy.limits.body=hunter2" },
  );
  expect(printed).toMatch(
    /4 problems.*funqy.limits.body, from config.*DB_URL.*db.port, from the environment, must be a whole.*pin.*looked for in/s,
  );
  expect(printed).not.toContain("hunter2");
  expect(await run(files, env)).toMatch(/Invalid URL.*3 problems/s);
  expect(await readMarkers(await loadProject(dir, reporter), { env: {}, reporter })).toHaveLength(1);
});

test("a config server is asked before the entry module runs, and outranks the environment", async () => {
  const server = createServer(({ url, headers }, response) => {
    const propertySources = [
      { source: { a: `${url} ${headers.authorization}` } },
      { source: { a: 0, b: 2 } },
    ];
    response.writeHead(headers.authorization ? 200 : 401).end(JSON.stringify({ propertySources }));
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => void server.close());
  const address = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  const { files } = await build(
    project({
      "index.ts": `${USING} const { a, b, c } = config(z.object({ a: z.string(), b: z.int(), c: z.int() }));
        export const show = onStart(() => { console.log(a, b, c); process.exit(); });`,
      "application.yaml":
        "funqy.config.yaml: true\nfunqy.spring-cloud-config: {enabled: true, fail-fast: true, label: a/b}",
    }),
  );
  const at = (login: string) => ({ A: "env", FUNQY_SPRING_CLOUD_CONFIG_URL: `http://${login}${address}` });
  expect(await run(files, at("u:p@"), { "config/application.yml": "c: 3" })).toBe(
    "/sample/prod/a(_)b Basic dTpw 2 3\n",
  );
  expect(await run(files, at(""))).toContain(`config server at http://${address} answered 401`);
});

test("the Secrets of run.volumes are read, in a project with no config file", async () => {
  const mount = tempDir({ "db.password": "mounted\n" });
  const { files } = await build(
    project({
      "func.yaml": `name: sample\nrun: { volumes: [{ secret: db, path: "${mount}" }] }\n`,
      "index.ts": `${USING} console.log(config(z.object({ password: z.string() }), { prefix: "db" }).password); process.exit();`,
    }),
  );
  expect(await run(files, {})).toBe("mounted\n");
});
