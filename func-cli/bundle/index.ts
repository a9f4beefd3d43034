import { findEntry, type Project } from "../project/index.ts";
import type { Reporter } from "../reporter.ts";
import { compile } from "./compile.ts";
import { sizeOf } from "./contents.ts";
import type { Bundle, Machine, Target } from "./types.ts";

interface CompileOptions {
  /** `markers` is no server: it reports the functions' markers and ends. */
  target: Target | "markers";
  reporter: Reporter;
  /** For a child of this process: it runs from the project's folder, so it may name files there. */
  isLocal?: boolean;
}

/** The compiled code, which is the same on every machine. */
export interface Compiled {
  /** Adds the shipped packages, with the native files for that machine. */
  bundleFor(machine: Machine): Promise<Bundle>;
}

const MAIN = "index.mjs";

/** Joins the project's entry module to a platform's adapter. None of the project's code runs. */
export async function compileProject(
  project: Project,
  { target, reporter, isLocal = false }: CompileOptions,
): Promise<Compiled> {
  const selected = project.config.run.export;
  const files = await compile({
    dir: project.dir,
    entry: findEntry(project),
    starter: target === "markers" ? "func-cli/bundle/report-markers" : `adapters/${target}/index`,
    defaults: selected ? { FUNQY_EXPORT: selected } : {},
    main: MAIN,
    isLocal,
    reporter,
  });
  const size = files.reduce((sum, file) => sum + sizeOf(file), 0);
  reporter.detail(`Bundled for ${target}: ${Math.ceil(size / 1024)} KiB`);
  return { bundleFor: async (): Promise<Bundle> => ({ main: MAIN, files, packages: [] }) };
}

export async function bundle(
  project: Project,
  { machine, ...options }: CompileOptions & { machine?: Machine },
): Promise<Bundle> {
  const compiled = await compileProject(project, options);
  return compiled.bundleFor(machine ?? { os: process.platform, cpu: process.arch, libc: undefined });
}
