import { existsSync, realpathSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { chooseAddress, inspectorAddress, nthAddress } from "../dev/address.ts";
import { banner } from "../dev/banner.ts";
import { Neighbourhood } from "../dev/neighbourhood.ts";
import { Site } from "../dev/site.ts";
import { stopSignal } from "../dev/stop-signal.ts";
import { Terminal } from "../dev/terminal.ts";
import { CliError } from "../errors.ts";
import { type FuncConfig, loadProject } from "../project/index.ts";
import type { Reporter } from "../reporter.ts";
import { parseAssignments } from "./assignments.ts";
import { type Invocation, type ProjectFlags, printResult } from "./invocation.ts";

interface RunFlags extends ProjectFlags {
  address?: string;
  env?: string[];
  inspect?: string | true;
  kafka?: string;
  json?: boolean;
}

const SILENT: Reporter = { step(): void {}, detail(): void {}, warn(): void {} };

export async function run(invocation: Invocation<RunFlags>): Promise<void> {
  const { flags, reporter } = invocation;
  const dirs = projectDirs(invocation);
  const neighbourhood = new Neighbourhood(reporter);
  const sites = await sitesOf(dirs, neighbourhood, invocation);
  const { signal, release } = stopSignal(() => {
    for (const { runner } of sites) runner.kill();
  });
  const stopped = new Promise((resolve) => signal.addEventListener("abort", resolve));
  // A log reader that has gone is no reason to stop serving.
  process.stderr.on("error", (): void => {});
  let starting: Promise<unknown> | undefined;
  let outcomes: (number | string | undefined)[];
  try {
    for (const site of sites) await site.listen();
    starting = Promise.all(sites.map((site) => site.start()));
    await Promise.race([starting, stopped]);
    if (signal.aborted) throw new CliError("Stopped before the functions had started.");
    announce(sites, neighbourhood, invocation);
    if (flags.kafka !== undefined) {
      const { consumeKafka } = await import("../dev/kafka/index.ts");
      const { mesh } = neighbourhood;
      await consumeKafka({ mesh, bootstrap: flags.kafka, projectDirs: dirs, reporter, signal });
    }
    await stopped;
  } finally {
    outcomes = await Promise.all(sites.map(({ runner }) => runner.stop()));
    await starting;
    neighbourhood.close();
    await Promise.all(sites.map((site) => site.close()));
    release();
  }
  const bad = outcomes.find((outcome) => outcome);
  if (bad) throw new CliError(`The functions' process ended with ${bad}.`);
}

function projectDirs({ args, flags }: Invocation<RunFlags>): string[] {
  const dirs = args.length > 0 ? args.map((dir) => resolve(flags.path, dir)) : [resolve(flags.path)];
  const real = dirs.map((dir) => (existsSync(dir) ? realpathSync(dir) : dir));
  return dirs.filter((_, index) => real.indexOf(real[index] as string) === index);
}

async function sitesOf(
  dirs: string[],
  neighbourhood: Neighbourhood,
  { flags, env, reporter }: Invocation<RunFlags>,
): Promise<Site[]> {
  const overrides = parseAssignments("--env", flags.env);
  const inspectAt = flags.inspect === undefined ? undefined : inspectorAddress(flags.inspect);
  const configs = await Promise.all(dirs.map(firstLook));
  const names = dirs.map((dir, index) => configs[index]?.name ?? basename(dir));
  const upstreamPort = configs[0]?.port?.toString() ?? overrides.FUNC_PORT ?? env.FUNC_PORT;
  const address = chooseAddress(flags.address, { PORT: upstreamPort, ...env, ...overrides });
  return dirs.map(
    (dir, index) =>
      new Site({
        dir,
        index,
        name: names[index] as string,
        env,
        overrides,
        address: nthAddress(address, index),
        inspectAt: inspectAt && nthAddress(inspectAt, index),
        terminal: new Terminal(reporter, names, index),
        neighbourhood,
      }),
  );
}

/** The start reports what is wrong in a func.yaml. With no such file, the folder is the wrong one. */
function firstLook(dir: string): Promise<FuncConfig | undefined> {
  return loadProject(dir, SILENT).then(
    ({ config }) => config,
    (error: unknown): undefined => {
      if (!existsSync(join(dir, "func.yaml"))) throw error;
    },
  );
}

function announce(sites: Site[], { mesh }: Neighbourhood, { flags, reporter }: Invocation<RunFlags>): void {
  // Someone at a terminal can save a fix. A script waits for the address, and needs an exit instead.
  const failed = sites.find(({ failure }) => failure);
  if (failed && (!process.stderr.isTTY || !process.stdout.isTTY || flags.json)) {
    if (sites.length > 1) reporter.step(`${failed.runner.name} did not start.`);
    throw failed.failure;
  }
  reporter.step(banner(sites, mesh));
  const projects = sites.map(({ runner, url }) => {
    const { hostname, port } = new URL(url);
    return { name: runner.name, address: url, host: hostname, port };
  });
  const { name: _, ...first } = projects[0] as (typeof projects)[number];
  const lines = sites.map(({ url }) => url).join("\n");
  // On a terminal, the banner has just shown them.
  if (flags.json || !process.stdout.isTTY || !process.stderr.isTTY) {
    printResult({ output: flags.json ? "json" : "human" }, lines, {
      ...first,
      ...(sites.length > 1 && { projects }),
    });
  }
  for (const site of sites) {
    site.isAnnounced = true;
    if (site.failure) site.terminal.failed(site.failure);
  }
}
