import { resolve } from "node:path";
import { CliError, messageOf } from "../../errors.ts";
import { labelOf, readProjectFile } from "../load.ts";
import { OLDER_PLACES, placeOf } from "../older-shapes.ts";
import { parseConfig } from "../parse.ts";
import { replaceTextFile } from "../text-file.ts";
import { removeValue, type Steps, setValue, type Value, valueAt } from "../yaml-edit.ts";
import { parseYaml } from "../yaml-source.ts";
import { whileLocked } from "./lock.ts";

/** func.yaml's text, with the changes made so far. */
export class Draft {
  text: string;
  readonly label: string;

  constructor(text: string, label: string) {
    this.text = text;
    this.label = label;
  }

  /** Where this file, whatever its age, keeps what today's shape has at `path`. */
  place(path: string[]): Steps {
    return placeOf(parseYaml(this.text, this.label).value, path);
  }

  /** Numbers and booleans come as the text that was typed. */
  get(path: Steps): unknown {
    return valueAt(parseYaml(this.text, this.label).spelling, path);
  }

  list<Entry>(path: Steps): Entry[] {
    const entries = this.get(path);
    return Array.isArray(entries) ? entries : [];
  }

  /** Every place that may hold part of `path`, since one file can mix shapes. */
  places(path: string[]): Steps[] {
    return [path, ...(OLDER_PLACES[path.join(".")] ?? []).map((place) => place.split("."))];
  }

  /** A list's entries from all of its places, each with where it is. */
  entries<Entry>(path: string[]): (Entry & { at: Steps })[] {
    return this.places(path).flatMap((place) =>
      this.list<Entry>(place).map((entry, index) => ({ ...entry, at: [...place, index] })),
    );
  }

  set(path: Steps, value: Value): void {
    this.text = setValue(this.text, path, value, this.label);
  }

  append(path: Steps, value: Value): void {
    this.set([...path, this.list(path).length], value);
  }

  remove(path: Steps): void {
    this.text = removeValue(this.text, path, this.label);
  }
}

/** Saves all of `change` or none of it. Gives what `change` says it did, or that there was nothing to do. */
export async function editProject(dir: string, change: (draft: Draft) => string): Promise<string> {
  const file = resolve(dir, "func.yaml");
  const label = labelOf(file);
  try {
    return await whileLocked(file, async () => {
      const original = await readProjectFile(file);
      parseConfig(original.text, label);
      const draft = new Draft(original.text, label);
      const done = change(draft);
      if (draft.text === original.text) return `${label} already says so.`;
      check(draft);
      await replaceTextFile(file, { ...original, text: draft.text });
      return `${done} It takes effect at the next func deploy.`;
    });
  } catch (cause) {
    if (cause instanceof CliError) throw cause;
    const hint = "Make the file and its folder writable.";
    throw new CliError(`Cannot save ${label}: ${messageOf(cause)}`, { hint, cause });
  }
}

function check({ text, label }: Draft): void {
  try {
    parseConfig(text, label);
  } catch (cause) {
    // The line numbers are those of a file that was never saved.
    const problems = messageOf(cause)
      .split("\n")
      .map((line) => line.replace(label, "").replace(/^:\d+: /, ""));
    throw new CliError(problems.join("\n"), { hint: `Correct the flags. ${label} is unchanged.`, cause });
  }
}
