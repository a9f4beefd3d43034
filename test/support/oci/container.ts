import { spawn } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { makeDir, removeDir } from "../temp.ts";
import { freePort, run, watch } from "./tools.ts";

interface RunOptions {
  env?: Record<string, string>;
  /** `uid` or `uid:gid`. The default is the image's own user. */
  user?: number | string;
  /** Bound read-only, as a cluster mounts a Secret. */
  mounts?: { source: string; destination: string }[];
}

/** skopeo's transports for an image that is in no registry. */
const ON_DISK = /^(oci|oci-archive|docker-archive):/;

export type Container = Awaited<ReturnType<typeof runImage>>;

/** Pulls an image and runs it as non-root on a read-only root. Resolves once it answers HTTP. */
export async function runImage(reference: string, options: RunOptions = {}) {
  const dir = makeDir();
  const id = basename(dir);
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const runc = ["--root", join(dir, "state")];
  const bundle = join(dir, "bundle");
  try {
    await unpack(reference, join(dir, "layout"), bundle);
    confine(join(bundle, "config.json"), port, options);
  } catch (error) {
    removeDir(dir);
    throw error;
  }

  const start = () =>
    watch(spawn("runc", [...runc, "run", "--bundle", bundle, id], { stdio: ["ignore", "pipe", "pipe"] }));
  let server = start();
  // It is not an error to signal a container that has already ended.
  const signal = (name: string) => run("runc", [...runc, "kill", id, name]).catch(() => {});
  const halt = async (name: string) => {
    const overdue = setTimeout(() => signal("KILL"), 20_000);
    await signal(name);
    const exitCode = await server.exitCode;
    clearTimeout(overdue);
    return exitCode;
  };
  const end = async () => {
    const exitCode = await halt("TERM");
    removeDir(dir);
    return exitCode;
  };
  let ending: Promise<number | null> | undefined;
  const stop = () => (ending ??= end());
  await server.answering(`${url}/q/health/live`).catch(async (error) => {
    await stop();
    throw error;
  });
  return {
    url,
    logs: () => server.logs(),
    /** The id of its main process, as this machine sees it. */
    pid: async (): Promise<number> => JSON.parse(await run("runc", [...runc, "state", id])).pid,
    /** Ends it by that signal, starts it again on the same port, and gives the old one's exit code. */
    async restart(name: "TERM" | "KILL") {
      const exitCode = await halt(name);
      server = start();
      await server.answering(`${url}/q/health/live`);
      return exitCode;
    },
    /** Runs a program in the container and gives its stdout. */
    exec: (args: string[]) => run("runc", [...runc, "exec", id, ...args]),
    /** Sends SIGTERM and gives the exit code. It may be called again. */
    stop,
  };
}

async function unpack(reference: string, layout: string, bundle: string) {
  // skopeo refuses a reference with both a tag and a digest.
  const source = ON_DISK.test(reference) ? reference : `docker://${reference.replace(/:[\w.-]+@/, "@")}`;
  await run("skopeo", ["copy", "--src-tls-verify=false", source, `oci:${layout}:image`]);
  await run("umoci", ["unpack", `--image=${layout}:image`, bundle]);
}

function confine(file: string, port: number, { env, user, mounts = [] }: RunOptions) {
  const spec = JSON.parse(readFileSync(file, "utf8"));
  if (user !== undefined) {
    const [uid, gid = 0] = String(user).split(":").map(Number);
    spec.process.user = { uid, gid };
  }
  if (spec.process.user.uid === 0) throw new Error("The image would run as root.");

  const overrides = { PORT: String(port), ADDRESS: "127.0.0.1", ...env };
  spec.process.env = [
    ...spec.process.env.filter((entry: string) => !Object.hasOwn(overrides, entry.split("=")[0]!)),
    ...Object.entries(overrides).map(([name, value]) => `${name}=${value}`),
  ];
  spec.process.terminal = false;
  spec.process.capabilities = {};
  spec.root.readonly = true;
  spec.mounts.push(...mounts.map((mount) => ({ ...mount, type: "bind", options: ["rbind", "ro"] })));
  // The test reaches the container on the machine's own loopback.
  spec.linux.namespaces = spec.linux.namespaces.filter(({ type }: { type: string }) => type !== "network");
  writeFileSync(file, JSON.stringify(spec));
}
