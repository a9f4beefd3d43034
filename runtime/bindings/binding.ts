import { StartError } from "../errors.ts";
import { conceal, showAs } from "./conceal.ts";
import { entryText } from "./entry-text.ts";
import { readSnapshot, type Snapshot } from "./files.ts";

export type Entries = Readonly<Record<string, string | undefined>>;

/** A service's credentials. It follows its files, so it may be kept; logging it shows no value. */
export interface Binding {
  readonly name: string;
  /** A Secret that is mounted as it is may have none. */
  readonly type: string | undefined;
  readonly provider: string | undefined;
  /** The text entries as they are now, all from one version of the Secret. */
  readonly entries: Entries;
  /** An entry's exact bytes as they are now. Throws if there is no such entry. */
  bytes(entry: string): Uint8Array;
}

export function bindingAt(root: string, name: string): Binding {
  let snapshot: Snapshot | undefined;
  let decoded: { from: Snapshot; entries: Entries } | undefined;
  const read = (): Snapshot => {
    snapshot = readSnapshot(`${root}/${name}`, snapshot);
    return snapshot;
  };
  const binding: Binding = {
    name,
    get type(): string | undefined {
      return binding.entries.type?.trim() || undefined;
    },
    get provider(): string | undefined {
      return binding.entries.provider?.trim() || undefined;
    },
    get entries(): Entries {
      const from = read();
      if (decoded?.from !== from) decoded = { from, entries: entriesOf(name, from) };
      return decoded.entries;
    },
    bytes(entry: string): Uint8Array {
      const { files } = read();
      const bytes = files.get(entry);
      if (bytes) return new Uint8Array(bytes);
      throw new StartError(
        `The binding ${name} has no entry ${entry}. It has: ${listed([...files.keys()])}.`,
      );
    },
  };
  return showAs(binding, () => ({
    name,
    type: binding.type,
    provider: binding.provider,
    entries: [...read().files.keys()],
  }));
}

export function listed(names: string[]): string {
  return names.join(", ") || "none";
}

function entriesOf(binding: string, { files }: Snapshot): Entries {
  const entries: Record<string, string> = Object.create(null);
  for (const [name, bytes] of files) {
    const value = entryText(bytes);
    // Asking for a password in a legacy code page must not look like having no password.
    const refuse = (): never => {
      throw new StartError(
        `The entry ${name} of the binding ${binding} is not text. Save it as UTF-8, or read it with bytes().`,
      );
    };
    const property = value === undefined ? { get: refuse } : { value, enumerable: true };
    Object.defineProperty(entries, name, { ...property, configurable: true });
  }
  return Object.freeze(conceal(entries, ["type", "provider"]));
}
