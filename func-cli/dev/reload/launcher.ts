import { existsSync } from "node:fs";
import { join } from "node:path";
import { LOCAL_BINDINGS } from "../../../runtime/bindings/find.ts";
import { writeFiles } from "../../bundle/folder.ts";
import { bundle } from "../../bundle/index.ts";
import { makeScratchFolder, removeScratchFolder } from "../../bundle/scratch.ts";
import type { Bundle } from "../../bundle/types.ts";
import { type FuncConfig, loadProject, type Project } from "../../project/index.ts";
import { labelOf } from "../../project/load.ts";
import type { Reporter } from "../../reporter.ts";
import { keptBindings } from "../local-bindings.ts";
import { localSettings } from "../local-settings.ts";
import { isExposedToGit, LOCAL_FILE, readLocalValues } from "../local-values.ts";
import { BindingFolder } from "./binding-folder.ts";
import type { FunctionProcess } from "./function-process.ts";
import type { InspectorRelay } from "./inspector.ts";
import type { Listening } from "./messages.ts";
import type { Processes } from "./processes.ts";
import type { Watcher } from "./watcher.ts";

export interface LauncherOptions {
  dir: string;
  env: NodeJS.ProcessEnv;
  /** From `--env`. */
  overrides: Record<string, string>;
  reporter: Reporter;
  inspector: InspectorRelay | undefined;
  sinkFor(config: FuncConfig): string;
}

/** A project as it stands on disk, ready to run. */
interface Prepared {
  project: Project;
  env: NodeJS.ProcessEnv;
  bundled: Bundle;
}

/** The steps from a project's files to a process that runs them. */
export class Launcher {
  readonly #options: LauncherOptions;
  readonly #processes: Processes;
  readonly #bindings: BindingFolder;
  readonly #cleanups = new Set<Promise<void>>();
  #preload: string[] = [];
  readonly #askedGit = new Set<string>();

  constructor(options: LauncherOptions, processes: Processes) {
    this.#options = options;
    this.#processes = processes;
    this.#bindings = new BindingFolder(options.dir);
  }

  async prepare(watcher: Watcher): Promise<Prepared> {
    const { dir, reporter } = this.#options;
    const project = await loadProject(dir, reporter);
    watcher.addAssets(project.config.build.include);
    const env = await this.#environment(project.config);
    // If there is no fitting spare, one starts while the code compiles.
    this.#processes.prepare(env, this.#preload);
    const preload = new Set<string>();
    const reloading = {
      starter: "func-cli/dev/reload/serve",
      isInspected: this.#options.inspector !== undefined,
      onSource: (file: string): void => watcher.addFile(file),
      onPreloadable: (file: string): void => void preload.add(file),
    };
    const bundled = await bundle(project, { target: "standalone", reporter, isLocal: true, reloading });
    this.#preload = [...preload];
    return { project, env, bundled };
  }

  /** The bundle stays on disk for as long as its process lives, which may import parts of it late. */
  launch({ env, bundled }: Prepared): {
    process: FunctionProcess;
    listening: Promise<Listening | undefined>;
  } {
    const folder = makeScratchFolder(this.#options.dir);
    const process = this.#processes.take(env);
    const cleanup = process.ended.then(() => removeScratchFolder(folder));
    this.#cleanups.add(cleanup);
    void cleanup.then(() => this.#cleanups.delete(cleanup));
    const listening = writeFiles(bundled.files, folder).then(() =>
      process.serve(join(folder, bundled.main), env),
    );
    return { process, listening };
  }

  prepareSpare({ env }: Prepared): void {
    this.#processes.prepareSoon(env, this.#preload);
  }

  /** For when every process has ended. */
  async cleanUp(): Promise<void> {
    await Promise.all([...this.#cleanups, this.#bindings.remove()]);
  }

  async #environment(config: FuncConfig): Promise<NodeJS.ProcessEnv> {
    const { dir, env, overrides, reporter, sinkFor } = this.#options;
    for (const name of [LOCAL_FILE, LOCAL_BINDINGS]) {
      const file = join(dir, name);
      if (this.#askedGit.has(name) || !existsSync(file)) continue;
      this.#askedGit.add(name);
      if (await isExposedToGit(dir, name)) {
        reporter.warn(`git does not ignore ${labelOf(file)}, which holds secrets. Add it to .gitignore.`);
      }
    }
    const local = await readLocalValues(dir);
    const kept = keptBindings(dir);
    const { variables, bindingFiles, missing } = localSettings(config, local, { ...env, ...overrides }, kept);
    for (const sentence of missing) reporter.warn(sentence);
    return {
      FUNQY_LOG_FORMAT: "text",
      FUNQY_PROFILE: "dev",
      FUNQY_OPENAPI: "true",
      K_SINK: sinkFor(config),
      ...env,
      ...variables,
      ...(bindingFiles.size + kept.size > 0 && {
        SERVICE_BINDING_ROOT: this.#bindings.write(bindingFiles, [...kept.keys()]),
      }),
      ...overrides,
      // Only the front talks to it.
      ADDRESS: "127.0.0.1",
      PORT: "0",
    };
  }
}
