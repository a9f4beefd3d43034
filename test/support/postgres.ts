import { execFile, execFileSync, spawn } from "node:child_process";
import { chownSync, existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { freePort, watch } from "./oci/tools.ts";
import { makeDir, removeDir } from "./temp.ts";

const VERSIONS = "/usr/lib/postgresql";
const LOGIN = { user: "tester", password: "test-password", database: "postgres" };

export type Postgres = Awaited<ReturnType<typeof startPostgres>>;

/** Debian's PostgreSQL on a free loopback port, empty, with a SCRAM password. */
export async function startPostgres() {
  const bin = findPrograms();
  const dir = makeDir({ password: LOGIN.password });
  const owner = serverAccount();
  if (owner) for (const path of [dir, join(dir, "password")]) chownSync(path, owner.uid, owner.gid);
  const options = { cwd: dir, env: { PGPASSWORD: LOGIN.password }, ...owner };
  const run = async (program: string, args: string[]) =>
    (await promisify(execFile)(join(bin, program), args, options)).stdout;

  const login = [`--username=${LOGIN.user}`, "--pwfile=password", "--auth=scram-sha-256"];
  await run("initdb", ["--pgdata=data", "--encoding=UTF8", "--no-locale", "--no-sync", ...login]).catch(
    (error) => {
      removeDir(dir);
      throw error;
    },
  );
  const host = "127.0.0.1";
  const port = await freePort();
  const address = ["-h", host, "-p", String(port)];
  let stop = async () => {};
  const close = async () => {
    await stop();
    removeDir(dir);
  };
  const start = async (...settings: string[]) => {
    const args = ["-D", "data", "-F", "-k", "", ...address, ...settings.flatMap((each) => ["-c", each])];
    const child = spawn(join(bin, "postgres"), args, options);
    const server = watch(child);
    stop = async () => {
      // PostgreSQL's immediate shutdown, which also ends its child processes.
      child.kill("SIGQUIT");
      await server.exitCode;
    };
    for (const deadline = Date.now() + 30_000; !server.logs().includes("ready to accept"); await sleep(25)) {
      if (child.exitCode === null && Date.now() < deadline) continue;
      await close();
      throw new Error(`PostgreSQL did not start:\n${server.logs()}`);
    }
  };

  await start();
  return {
    host,
    port,
    ...LOGIN,
    url: `postgres://${LOGIN.user}:${LOGIN.password}@${host}:${port}/${LOGIN.database}`,
    /** Runs SQL through psql, and gives one line for each row. */
    query: async (sql: string) =>
      (await run("psql", [...address, "-U", LOGIN.user, "-d", LOGIN.database, "-XAtc", sql])).trim(),
    /** Keeps the data and the port for `start`, which takes settings such as `ssl=on`. */
    stop: () => stop(),
    start,
    /** Writes a file that only the server may read, and gives its path. */
    keep(name: string, contents: string) {
      writeFileSync(join(dir, name), contents, { mode: 0o600 });
      if (owner) chownSync(join(dir, name), owner.uid, owner.gid);
      return join(dir, name);
    },
    close,
  };
}

function findPrograms() {
  const versions = existsSync(VERSIONS) ? readdirSync(VERSIONS) : [];
  const bin = versions
    .map((version) => join(VERSIONS, version, "bin"))
    .findLast((dir) => existsSync(join(dir, "postgres")));
  if (!bin) throw new Error("System tests need PostgreSQL: apt-get install postgresql");
  return bin;
}

/** PostgreSQL refuses to run as root. */
function serverAccount() {
  if (process.getuid?.() !== 0) return undefined;
  const id = (flag: string) => Number(execFileSync("id", [flag, "postgres"], { encoding: "utf8" }));
  return { uid: id("-u"), gid: id("-g") };
}
