import { spawn } from "node:child_process";
import { join } from "node:path";
import { makeDir, removeDir, writeFiles } from "../temp.ts";
import { freePort, watch } from "./tools.ts";

export type TestRegistry = Awaited<ReturnType<typeof startRegistry>>;

interface RegistryOptions {
  /** The text of a bcrypt password file. */
  htpasswd?: string;
  /** Paths of PEM files. */
  tls?: { certificate: string; key: string; clientcas?: string[] };
}

/** Debian's docker-registry on a free loopback port. */
export async function startRegistry({ htpasswd, tls }: RegistryOptions = {}) {
  const dir = makeDir();
  const host = `127.0.0.1:${await freePort()}`;
  const config = {
    version: "0.1",
    log: { level: "error" },
    storage: { filesystem: { rootdirectory: join(dir, "data") } },
    http: { addr: host, tls },
    ...(htpasswd && { auth: { htpasswd: { realm: "test", path: join(dir, "htpasswd") } } }),
  };
  writeFiles(dir, { "config.yml": JSON.stringify(config), htpasswd: htpasswd ?? "" });

  const child = spawn("docker-registry", ["serve", join(dir, "config.yml")]);
  const server = watch(child);
  const close = async () => {
    child.kill("SIGKILL");
    await server.exitCode;
    removeDir(dir);
  };
  // With TLS it still answers plain HTTP, with a 400, which is enough to know that it is up.
  await server.answering(`http://${host}/v2/`).catch(async (error) => {
    await close();
    throw error;
  });
  /** `logs` has one access-log line for each request. */
  return { host, logs: server.logs, close };
}
