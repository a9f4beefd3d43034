import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { makeScratchFolder, removeScratchFolder } from "../../bundle/scratch.ts";

/** A project's SERVICE_BINDING_ROOT. Like a mounted Secret, it keeps its place while its files change. */
export class BindingFolder {
  readonly #projectDir: string;
  #root: string | undefined;
  #files: Map<string, string> | undefined;

  constructor(projectDir: string) {
    this.#projectDir = projectDir;
  }

  /** Gives the folder, which only this user may enter. */
  write(files: Map<string, string>): string {
    if (!this.#root || !existsSync(this.#root)) {
      this.#root = makeScratchFolder(this.#projectDir);
    } else if (isDeepStrictEqual(files, this.#files)) {
      return this.#root;
    }
    for (const name of readdirSync(this.#root)) rmSync(join(this.#root, name), { recursive: true });
    for (const [path, value] of files) {
      mkdirSync(dirname(join(this.#root, path)), { recursive: true });
      writeFileSync(join(this.#root, path), value, { mode: 0o600 });
    }
    this.#files = files;
    return this.#root;
  }

  async remove(): Promise<void> {
    if (this.#root) await removeScratchFolder(this.#root);
  }
}
