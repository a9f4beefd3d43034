import { execFileSync } from "node:child_process";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pgSettings } from "funqy/bindings";
import pg from "pg";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { writeFiles } from "../../func-cli/bundle/folder.ts";
import { bundle } from "../../func-cli/bundle/index.ts";
import { loadProject } from "../../func-cli/project/index.ts";
import { REPOSITORY, startNode, tempProject } from "../support/cli.ts";
import { mountSecret } from "../support/mounted-secret.ts";
import { type Postgres, startPostgres } from "../support/postgres.ts";
import { recordingReporter } from "../support/reporter.ts";
import { tempDir } from "../support/temp.ts";

let postgres: Postgres;
beforeAll(async () => {
  postgres = await startPostgres();
});
afterAll(() => postgres?.close());

async function buildInventory() {
  const dir = tempProject({ ".bindings/db/password": "local-only-password" }, ["zod", "pg"]);
  for (const path of ["src", "func.yaml", "package.json", "application.properties"])
    cpSync(join(REPOSITORY, "examples/inventory", path), join(dir, path), { recursive: true });
  const reporter = recordingReporter();
  const { main, files } = await bundle(await loadProject(dir, reporter), { target: "knative", reporter });
  const out = tempDir();
  await writeFiles(files, out);
  return { main: join(out, main), out };
}

test("the built function stores events in the database of its binding", async () => {
  await postgres.query("create user app password 'first-secret'");
  await postgres.query("create database stock owner app");
  const root = tempDir();
  const login = { host: postgres.host, port: String(postgres.port), user: "app", dbname: "stock" };
  const mount = (password) => mountSecret(join(root, "db"), { type: "postgresql", ...login, password });
  mount("first-secret");
  const { main, out } = await buildInventory();
  const holding = (pattern) => execFileSync("sh", ["-c", 'grep -rlE "$0" . || true', pattern], { cwd: out });
  expect(String(holding("pgSettings"))).not.toBe("");
  expect(
    String(holding("local-only-password|bootstrapServers|sentinel.master|VERIFY_IDENTITY|amqps|replicaSet")),
  ).toBe("");

  const unbound = await startNode([main], { cwd: out, env: { ADDRESS: "127.0.0.1", PORT: "0" } }).ended;
  expect(unbound.code).toBe(1);
  expect(unbound.stdout + unbound.stderr).toContain("There is no binding of type postgresql");

  const env = { ADDRESS: "127.0.0.1", PORT: "0", SERVICE_BINDING_ROOT: root, STOCK_LOW: "7" };
  const server = startNode([main], { cwd: out, env });
  const [, url] = await server.printed(/Listening on (http:\/\/127\.0\.0\.1:\d+)/);
  const send = async (id, change) => {
    const event = { specversion: "1.0", type: "stock.changed", source: "/depot", id };
    const body = JSON.stringify({ ...event, data: { sku: "teapot", change } });
    const headers = { "content-type": "application/cloudevents+json" };
    return (await fetch(url!, { method: "POST", headers, body })).status;
  };
  const stock = async () => (await fetch(`${url}/stock?sku=teapot`)).json();
  const probe = async (kind) => (await fetch(`${url}/q/health/${kind}`)).status;
  const readiness = () => expect.poll(() => probe("ready"), { timeout: 10_000 });

  // Delivered again, also at the same moment.
  expect(await Promise.all([send("1", 10), send("1", 10), send("2", -3)])).toEqual([202, 202, 202]);
  expect(await send("1", 10)).toBe(202);
  expect(await stock()).toEqual({ sku: "teapot", count: 7, isLow: true });

  await readiness().toBe(200);
  await postgres.stop();
  await readiness().toBe(503);
  expect([await probe("live"), await send("3", 1)]).toEqual([200, 500]);
  await postgres.start();
  await readiness().toBe(200);
  expect(await send("3", 1)).toBe(202);

  await postgres.query("alter user app password 'second-secret'");
  await postgres.query("select pg_terminate_backend(pid, 5000) from pg_stat_activity where usename = 'app'");
  await expect
    .poll(async () => [await send("4", 1), server.output()].join())
    .toContain("password authentication failed");
  mount("second-secret");
  await readiness().toBe(200);
  expect(await send("4", 1)).toBe(202);
  expect(await stock()).toEqual({ sku: "teapot", count: 9, isLow: false });

  server.child.kill("SIGTERM");
  expect((await server.ended).code).toBe(0);
  expect(server.output()).not.toMatch(/(first|second)-secret/);
});

test("each sslmode checks as much of a real server as it says", async () => {
  const dir = tempDir();
  const [ca, otherCa] = ["server", "other"].map((name) => {
    const key = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes";
    const args = `req -x509 ${key} -subj /CN=${name}.test -keyout ${name}.key -out ${name}.crt`;
    execFileSync("openssl", args.split(" "), { cwd: dir, stdio: "ignore" });
    return readFileSync(join(dir, `${name}.crt`), "utf8");
  });
  const keyFile = postgres.keep("server.key", readFileSync(join(dir, "server.key"), "utf8"));
  await postgres.stop();
  await postgres.start(
    "ssl=on",
    `ssl_cert_file=${postgres.keep("server.crt", ca!)}`,
    `ssl_key_file=${keyFile}`,
  );
  vi.stubEnv("SERVICE_BINDING_ROOT", dir);

  for (const [entries, outcome] of [
    [{}, /^false$/],
    [{ provider: "crunchydata" }, /^true$/],
    [{ sslmode: "require" }, /^true$/],
    [{ sslmode: "require", "ca.crt": otherCa }, /self.signed/],
    [{ sslmode: "verify-ca", "ca.crt": ca }, /^true$/],
    [{ sslmode: "verify-full", "ca.crt": ca }, /does not match/],
    [{ sslmode: "verify-full" }, /self.signed/],
    [{ "ca.crt": ca }, /does not match/],
  ] as const) {
    mountSecret(join(dir, "db"), { uri: postgres.url, ...entries });
    const pool = new pg.Pool(pgSettings("db"));
    const asked = pool.query("select ssl from pg_stat_ssl where pid = pg_backend_pid()");
    expect(await asked.then(({ rows }) => String(rows[0].ssl), String), Object.keys(entries).join()).toMatch(
      outcome,
    );
    await pool.end();
  }
});
