import { findEntry, type Project } from "../project/index.ts";
import type { Reporter } from "../reporter.ts";
import { compile } from "./compile.ts";
import type { Bundle, Target } from "./types.ts";

interface BundleOptions {
  /** `markers` is no server: it reports the functions' markers and ends. */
  target: Target | "markers";
  reporter: Reporter;
  /** For a child of this process: it runs from the project's folder, so it may name files there. */
  isLocal?: boolean;
}

const MAIN = "index.mjs";

/** Joins the project's entry module to a platform's adapter. None of the project's code runs. */
export async function bundle(
  project: Project,
  { target, reporter, isLocal = false }: BundleOptions,
): Promise<Bundle> {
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
  const size = files.reduce((sum, file) => sum + file.contents.length, 0);
  reporter.detail(`Bundled for ${target}: ${Math.ceil(size / 1024)} KiB`);
  return { main: MAIN, files };
}
