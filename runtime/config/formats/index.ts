import { StartError } from "../../errors.ts";
import type { Entry, Place } from "../layer.ts";
import { parseDotenv } from "./dotenv.ts";
import { parseProperties } from "./properties.ts";
import { checkKey, decode } from "./text.ts";
import { parseYaml, type YamlLibrary } from "./yaml.ts";

export const APPLICATION_FILE: RegExp = /^application(?:-([\w-]+))?\.(properties|ya?ml)$/;

/** About twice this, in one key or quoted value, would overflow the stack of the patterns that read it. */
const MAX_BYTES = 4 * 2 ** 20;
const MAX_PROFILES = 32;

export type YamlLoader = () => YamlLibrary | undefined;

/** Reads `.env` or an application file. `name` is what messages call it. */
export function parseFile(file: string, bytes: Uint8Array, name: string, loadYaml: YamlLoader): Place {
  if (bytes.length > MAX_BYTES) throw new StartError(`${name} is larger than 4 MiB.`);
  const [, profile, format] = APPLICATION_FILE.exec(file) ?? [];
  const text = decode(bytes, name, format === "properties");
  if (!format) return { name, kind: "variables", entries: byProfile(parseDotenv(text, name), name) };
  if (format === "properties")
    return { name, profile, entries: byProfile(parseProperties(text, name), name) };
  const library = loadYaml();
  if (library) return { name, profile, entries: byProfile(parseYaml(text, name, library), name) };
  throw new StartError(
    `${name} is YAML, and this build has no YAML parser. Put funqy.config.yaml=true in the project's application.properties and build again.`,
  );
}

/** `%dev,test.key` is short for a key in each profile. */
function byProfile(entries: Entry[], name: string): Entry[] {
  return entries.flatMap(([key, value]): Entry[] => {
    checkKey(key, name);
    const [, profiles, rest] = /^%([^.]+)\.(.*)$/s.exec(key) ?? [];
    const names = profiles?.split(",");
    if (names && names.length > MAX_PROFILES)
      throw new StartError(`${name} has a key for more than ${MAX_PROFILES} profiles.`);
    return names?.map((each): Entry => [`%${each.trim()}.${rest}`, value]) ?? [[key, value]];
  });
}
