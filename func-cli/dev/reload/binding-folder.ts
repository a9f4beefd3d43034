import { existsSync, mkdirSync, readdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { LOCAL_BINDINGS } from "../../../runtime/bindings/find.ts";
import { makeScratchFolder, removeScratchFolder } from "../../bundle/scratch.ts";

/** A project's SERVICE_BINDING_ROOT. Like a mounted Secret, it keeps its place while its files change. */
export class BindingFolder {
  readonly #projectDir: string;
  #root: string | undefined;
  #contents: unknown;

  constructor(projectDir: string) {
    this.#projectDir = projectDir;
  }

  /** Gives the folder, which only this user may enter. The `kept` bindings are linked, so an edit shows at once. */
  write(files: Map<string, string>, kept: string[]): string {
    if (!this.#root || !existsSync(this.#root)) {
      this.#root = makeScratchFolder(this.#projectDir);
    } else if (isDeepStrictEqual([files, kept], this.#contents)) {
      return this.#root;
    }
    for (const name of readdirSync(this.#root)) rmSync(join(this.#root, name), { recursive: true });
    for (const [path, value] of files) {
      mkdirSync(dirname(join(this.#root, path)), { recursive: true });
      writeFileSync(join(this.#root, path), value, { mode: 0o600 });
    }
    for (const name of kept) {
      symlinkSync(join(this.#projectDir, LOCAL_BINDINGS, name), join(this.#root, name), "junction");
    }
    this.#contents = [files, kept];
    return this.#root;
  }

  async remove(): Promise<void> {
    if (this.#root) await removeScratchFolder(this.#root);
  }
}
