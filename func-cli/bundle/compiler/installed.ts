import { existsSync, readFileSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { CliError, messageOf } from "../../errors.ts";
import { decodeText } from "../../project/text-file.ts";
import type { Manifest } from "./obstacles.ts";

export interface Installed {
  /** What it is imported as, which an npm alias makes differ from its manifest's. */
  name: string;
  /** With links followed. */
  dir: string;
  manifest: Manifest;
}

/** Finds packages as Node does, reading each folder once. */
export class InstalledPackages {
  readonly #seenFrom = new Map<string, Installed | undefined>();

  find(name: string, from: string): Installed | undefined {
    const folder = join(from, "node_modules", name);
    if (!this.#seenFrom.has(folder)) {
      const above = dirname(from);
      this.#seenFrom.set(folder, read(name, folder) ?? (above === from ? undefined : this.find(name, above)));
    }
    return this.#seenFrom.get(folder);
  }
}

export function packageNameOf(specifier: string): string | undefined {
  return /^(@[\w~-][\w.~-]*\/)?[\w~-][\w.~-]*(?=\/|$)/.exec(specifier)?.[0];
}

function read(name: string, folder: string): Installed | undefined {
  const file = join(folder, "package.json");
  if (!existsSync(file)) return undefined;
  const { text } = decodeText(readFileSync(file), file);
  try {
    return { name, dir: realpathSync(folder), manifest: Object(JSON.parse(text)) };
  } catch (cause) {
    throw new CliError(`${file} is not valid JSON: ${messageOf(cause)}`, {
      hint: "Correct it, or install the package again.",
      cause,
    });
  }
}
