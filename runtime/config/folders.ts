import { StartError } from "../errors.ts";
import { APPLICATION_FILE, parseFile, type YamlLoader } from "./formats/index.ts";
import { unicode } from "./formats/text.ts";
import type { Entry, Place } from "./layer.ts";

/** What Kubernetes allows a whole Secret or ConfigMap. */
const LARGEST_FILE = 2 ** 20;

/** Reads places from disk. On a host with no files it finds none. */
export class Folders {
  readonly problems: string[] = [];
  readonly #fs = globalThis.process?.getBuiltinModule?.("node:fs");
  readonly #loadYaml: YamlLoader;

  constructor(loadYaml: YamlLoader) {
    this.#loadYaml = loadYaml;
  }

  /** Strongest first: profiles' overlays, then YAML, then properties. With `profiles`, only their overlays. */
  applicationFiles(dir: string, label: string, profiles?: string[]): Place[] {
    const found = (this.#names(dir) ?? []).flatMap((file) => {
      const [matched, profile, format] = APPLICATION_FILE.exec(file) ?? [];
      if (!matched || (profile && profiles && !profiles.includes(profile))) return [];
      return [{ file, rank: (profile ? 2 : 0) + (format === "properties" ? 0 : 1) }];
    });
    return found.sort((a, b) => b.rank - a.rank).flatMap(({ file }) => this.#parsed(dir, file, label));
  }

  dotenv(dir: string): Place[] {
    return this.#names(dir)?.includes(".env") ? this.#parsed(dir, ".env", "") : [];
  }

  /** A file for each key, and any application files. Undefined if there is no such folder. */
  mount(dir: string, profiles: string[]): Place[] | undefined {
    // Kubernetes keeps the files behind links, in folders whose names start with two dots.
    const names = this.#names(dir)?.filter((file) => !file.startsWith(".") && !APPLICATION_FILE.test(file));
    if (!names) return undefined;
    const entries = names.flatMap((file): Entry[] => {
      const bytes = this.#attempt(`${dir}/${file}`, () => this.#bytes(dir, file));
      // A keystore may share the folder.
      const text = bytes && unicode(bytes);
      return text === undefined ? [] : [[file, text.replace(/\r?\n$/, "")]];
    });
    return [{ name: dir, kind: "literal", entries }, ...this.applicationFiles(dir, `${dir}/`, profiles)];
  }

  #parsed(dir: string, file: string, label: string): Place[] {
    const place = this.#attempt(label + file, () => {
      const bytes = this.#bytes(dir, file);
      return bytes && parseFile(file, bytes, label + file, this.#loadYaml);
    });
    return place ? [place] : [];
  }

  #bytes(dir: string, file: string): Uint8Array | undefined {
    const stats = this.#fs?.statSync(`${dir}/${file}`);
    if (!stats?.isFile()) return undefined;
    if (stats.size > LARGEST_FILE) throw new StartError(`${dir}/${file} is larger than 1 MiB.`);
    return this.#fs?.readFileSync(`${dir}/${file}`);
  }

  #names(dir: string): string[] | undefined {
    try {
      return this.#fs?.readdirSync(dir).sort();
    } catch (error) {
      // Other failures say that there is no folder, or that the host gives no access to files at all.
      if (Object(error).code === "EACCES") this.problems.push(`${dir} cannot be read (EACCES).`);
      return undefined;
    }
  }

  #attempt<T>(name: string, read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      const { code = "unknown error" } = Object(error);
      this.problems.push(error instanceof StartError ? error.message : `${name} cannot be read (${code}).`);
      return undefined;
    }
  }
}
