import { realpathSync } from "node:fs";
import { isAbsolute, relative } from "node:path";
import { build, type OutputChunk, type Plugin, type RolldownLog } from "rolldown";
import type { Layers } from "../../../adapters/faas/settings.ts";
import { CliError } from "../../errors.ts";
import type { Reporter } from "../../reporter.ts";
import type { PackagedConfig } from "../config.ts";
import { ownFile } from "../own-files.ts";
import type { TargetDescription } from "../targets/description.ts";
import type { CompiledFile } from "../types.ts";
import { LAYER, upstreamPackages } from "../upstream/packages.ts";
import { requiredBuiltins } from "../upstream/required-builtins.ts";
import { configuring, loadingEntry } from "./configuring.ts";
import { discovering } from "./discovering.ts";
import { type External, Externals } from "./externals.ts";
import { withHelpersInlined } from "./helpers.ts";
import { filesOf, folderKeepers, isGroup, outputOptions, STARTER_ID } from "./output.ts";
import { fileOf } from "./paths.ts";
import { compileError, describe, refuseUtf16Settings } from "./problems.ts";
import { LeftInPlace, type Reloading } from "./reloading.ts";
import { resolving } from "./resolving.ts";
import { type Findings, sources } from "./sources.ts";
import { forWeb, nodeModulesWarning, WEB_INPUT } from "./web.ts";

export interface Compilation {
  dir: string;
  entry: string;
  /** Our module whose `serve` gets the entry module. */
  starter: string;
  defaults: Record<string, string>;
  /** Set for a project written for faas-js-runtime, whose module goes through adapters/faas. */
  upstream?: Layers | undefined;
  config?: PackagedConfig | undefined;
  /** The types of discovery that get the Kubernetes client. */
  clusterTypes: ReadonlySet<string>;
  /** `build.external` of func.yaml. */
  external: string[];
  target: TargetDescription;
  isLocal: boolean;
  reloading?: Reloading | undefined;
  reporter: Reporter;
}

interface CompiledCode {
  files: CompiledFile[];
  externals: External[];
  /** The files that put code in the output. */
  inputs: string[];
}

interface Attempt extends Findings {
  chunks: OutputChunk[];
  errors: RolldownLog[];
  warnings: RolldownLog[];
}

export async function compile(given: Compilation): Promise<CompiledCode> {
  // The compiler follows links, so paths are compared with theirs followed too.
  const compilation = { ...given, dir: realpathSync(given.dir), entry: realpathSync(given.entry) };
  const { dir, entry, external, isLocal, reporter } = compilation;
  refuseUtf16Settings(entry);
  const externals = new Externals(dir, external);
  for (;;) {
    const { chunks, errors, warnings, obstacles, relocated } = await attempt(compilation, externals);
    const ids = new Set(chunks.flatMap(renderedIds));
    // What tree shaking dropped is no obstacle. A failure may itself come from a package that has one.
    const met = [...obstacles].filter(([id]) => errors.length > 0 || ids.has(id));
    if (externals.learn(met)) continue;
    if (errors.length > 0) throw compileError(errors);
    refuseAddons([...ids]);
    for (const { name, code } of chunks) if (!isGroup(name)) externals.addTransports(code);
    for (const warning of isLocal ? [] : warnings) reporter.warn(describe(warning));
    const needsNode = compilation.target.isWeb && nodeModulesWarning(chunks);
    if (needsNode) reporter.warn(needsNode);
    const keepers = isLocal
      ? []
      : folderKeepers(
          [...relocated].filter((id) => ids.has(id)),
          dir,
        );
    return {
      files: [...withHelpersInlined(chunks).flatMap(filesOf), ...keepers],
      externals: externals.all(),
      inputs: [...ids].filter((id) => isAbsolute(id)).map(fileOf),
    };
  }
}

async function attempt(compilation: Compilation, externals: Externals): Promise<Attempt> {
  const { dir, isLocal, target, reloading, upstream } = compilation;
  const inPlace = reloading && new LeftInPlace(dir, reloading, upstream !== undefined);
  const result: Attempt = {
    chunks: [],
    errors: [],
    warnings: [],
    obstacles: new Map(),
    relocated: new Set(),
  };
  try {
    const { output } = await build({
      input: STARTER_ID,
      cwd: dir,
      ...(target.isWeb ? WEB_INPUT : { platform: "node" }),
      transform: { target: "node20.19" },
      preserveEntrySignatures: target.exports ? "allow-extension" : false,
      external: target.provided,
      // Tree shaking also folds away variables that a debugger should show.
      ...(reloading?.isInspected && { treeshake: false }),
      plugins: [
        starting(compilation),
        compilation.config && configuring(compilation.config),
        discovering(compilation.clusterTypes),
        compilation.upstream && upstreamPackages(compilation.entry),
        compilation.upstream && target.isWeb && requiredBuiltins(),
        target.isWeb && forWeb(),
        inPlace?.plugin(),
        resolving({ dir, externals, isLocal, inPlace }),
        sources(dir, isLocal, result),
      ],
      checks: { pluginTimings: false, ineffectiveDynamicImport: false },
      onLog(level: string, log: RolldownLog): void {
        if (log.code === "UNRESOLVED_IMPORT") result.errors.push(log);
        else if (level === "warn" && !log.id?.includes("node_modules")) result.warnings.push(log);
      },
      output: {
        ...outputOptions(dir, isLocal, result.relocated),
        ...(target.isWeb && { codeSplitting: false }),
        // Shrinking would cost a reload more than it saves.
        ...(reloading && { plugins: [] }),
      },
      write: false,
    });
    result.chunks = output.filter((file) => file.type === "chunk");
  } catch (error) {
    const { errors } = error as { errors?: RolldownLog[] };
    if (!errors?.length) throw error;
    result.errors.push(...errors);
  }
  return result;
}

/** The bundle's first module, which hands the entry module to the adapter. */
function starting({ entry, starter, defaults, upstream, config, isLocal, target }: Compilation): Plugin {
  const own = (module: string): string => JSON.stringify(ownFile(module));
  // The CLI starts a local run with --enable-source-maps, and a web host has no files to read.
  const mapsStacks = !isLocal && !target.isWeb;
  // A local run always serves /q/openapi. The project's own hook, if it has one, comes first.
  const exported = isLocal ? '{ ...functions, "local:openapi": openApi() }' : "functions";
  const given = `${exported}, ${JSON.stringify(defaults)}`;
  const args = upstream ? `...fromUpstream(${given}, ${JSON.stringify(upstream)})` : given;
  const code = [
    isLocal ? `import ${own("func-cli/bundle/end-with-parent")};` : "",
    mapsStacks ? `import { loaded } from ${own("func-cli/bundle/source-stacks")};` : "",
    `import { serve } from ${own(starter)};`,
    upstream ? `import { fromUpstream } from ${own(LAYER)};` : "",
    isLocal ? `import { openApi } from ${own("adapters/openapi/index")};` : "",
    ...loadingEntry(entry, config),
    mapsStacks ? "loaded();" : "",
    `${target.exports ? "const served = " : ""}${target.awaitsStart ? "await " : ""}serve(${args});`,
    ...(target.exports ?? []).map(
      (name) => `const $${name} = served.${name}; export { $${name} as ${name} };`,
    ),
  ].join("\n");
  const filter = { id: /funqy-main\.js$/ };
  return {
    name: "funqy:starting",
    resolveId: { filter, handler: (id: string): string | undefined => (id === STARTER_ID ? id : undefined) },
    load: { filter, handler: (id: string): string | undefined => (id === STARTER_ID ? code : undefined) },
  };
}

function renderedIds({ modules }: OutputChunk): string[] {
  return Object.entries(modules).flatMap(([id, { renderedLength }]) => (renderedLength > 0 ? [id] : []));
}

function refuseAddons(ids: string[]): void {
  const addon = ids.find((id) => id.endsWith(".node"));
  if (!addon) return;
  throw new CliError(`${relative(process.cwd(), addon)} is a native addon, which cannot be bundled.`, {
    hint: 'Import it by the name of a package that holds it, and that build.external does not mark with "!".',
  });
}
