import { CliError } from "../errors.ts";
import { findEntry, type Project } from "../project/index.ts";
import type { Reporter } from "../reporter.ts";
import { type Compilation, compile } from "./compiler/compile.ts";
import { MAIN } from "./compiler/output.ts";
import type { Reloading } from "./compiler/reloading.ts";
import { packageConfig } from "./config.ts";
import { sizeOf } from "./contents.ts";
import { clusterTypesOf } from "./discovery.ts";
import { ownFile } from "./own-files.ts";
import { describePackages, hostMachine, includedFiles, shipPackages } from "./shipping/index.ts";
import type { TargetDescription } from "./targets/description.ts";
import { TARGETS } from "./targets/index.ts";
import { tracingApiWarning } from "./tracing-api.ts";
import type { Bundle, BundledPackage, BundleFile, Machine, Target } from "./types.ts";
import { upstreamLayers } from "./upstream/index.ts";

interface CompileOptions {
  /** `markers` is no server: it reports the functions' markers and ends. */
  target: Target | "markers";
  reporter: Reporter;
  /** For a child of this process: it uses the project's files and packages where they are. */
  isLocal?: boolean;
  /** For `func run`, with `isLocal`. */
  reloading?: Reloading;
}

/** The compiled code, which is the same on every machine. */
export interface Compiled {
  /** Adds the shipped packages, with the native files for that machine. */
  bundleFor(machine: Machine): Promise<Bundle>;
}

/** Joins the project's entry module to a platform's adapter. None of the project's code runs. */
export async function compileProject(
  project: Project,
  { target, reporter, isLocal = false, reloading }: CompileOptions,
): Promise<Compiled> {
  const selected = project.config.run.export;
  const description = descriptionOf(target);
  const entry = findEntry(project);
  const upstream = upstreamLayers(project, entry, reporter);
  const purpose = target === "markers" ? target : reloading ? "run" : "build";
  // An upstream project's application.yaml or .env is its own affair.
  const config = upstream ? undefined : packageConfig(project, purpose, reporter);
  const compilation: Compilation = {
    dir: project.dir,
    entry,
    upstream,
    starter:
      reloading?.starter ??
      (target === "markers" ? "func-cli/bundle/report-markers" : `adapters/${target}/index`),
    defaults: selected ? { FUNQY_EXPORT: selected } : {},
    clusterTypes: clusterTypesOf(project),
    external: project.config.build.external,
    target: description,
    isLocal,
    reloading,
    reporter,
  };
  const isConfigured = config?.isWanted || purpose === "markers";
  let code = await compile({ ...compilation, config: isConfigured ? config : undefined });
  // Only compiling tells whether the project reads keys, and so has to know of its mounts.
  if (!isConfigured && config?.origin.mounts?.length && code.inputs.includes(ownFile("runtime/config/load")))
    code = await compile({ ...compilation, config, reporter: { ...reporter, warn(): void {} } });
  const { files, externals, inputs } = code;
  const lostSpans = purpose === "build" && tracingApiWarning(project.dir, inputs);
  if (lostSpans) reporter.warn(lostSpans);
  const size = files.reduce((sum, file) => sum + (file.path.endsWith(".map") ? 0 : sizeOf(file)), 0);
  reporter.detail(`Bundled for ${target}: ${Math.ceil(size / 1024)} KiB`);
  if (isLocal) return { bundleFor: async (): Promise<Bundle> => ({ main: MAIN, files, packages: [] }) };

  if (externals.length > 0) {
    reporter.step(
      `Shipping as folders: ${externals.map(({ name, reason }) => `${name} (${reason})`).join(", ")}`,
    );
  }
  const [assets, compiledIn] = await Promise.all([
    includedFiles(project, reporter),
    describePackages(inputs),
  ]);
  for (const [path, text] of Object.entries(description.files?.(project) ?? {}))
    files.push({ path, part: "function", contents: Buffer.from(text) });
  refuseClash(assets, files);
  const imports = externals.map(({ name, dir }) => ({ name, dir }));
  return {
    async bundleFor(machine: Machine): Promise<Bundle> {
      const shipped = await shipPackages({ project, imports, machine, reporter });
      refuseClash(assets, shipped.files);
      return {
        main: MAIN,
        files: [...shipped.files, ...assets, ...files],
        packages: distinct([...compiledIn, ...shipped.packages]),
        manifest: description.manifest?.(project),
      };
    },
  };
}

/** Compiles for one machine, by default the target's or this one. */
export async function bundle(
  project: Project,
  { machine, ...options }: CompileOptions & { machine?: Machine },
): Promise<Bundle> {
  const compiled = await compileProject(project, options);
  return compiled.bundleFor(machine ?? descriptionOf(options.target).machine ?? hostMachine());
}

function descriptionOf(target: CompileOptions["target"]): TargetDescription {
  return target === "markers" ? {} : TARGETS[target];
}

function refuseClash(assets: BundleFile[], others: BundleFile[]): void {
  const taken = new Set(others.map(({ path }) => path));
  const clash = assets.find(({ path }) => taken.has(path));
  if (!clash) return;
  throw new CliError(`build.include takes ${clash.path}, and the build writes a file of that name.`, {
    hint: "Rename the file, or leave it out with .funcignore.",
  });
}

/** A package can be both compiled in and needed by a shipped one. The later entry wins. */
function distinct(packages: BundledPackage[]): BundledPackage[] {
  return [...new Map(packages.map((each) => [`${each.name}@${each.version}`, each])).values()];
}
