import { StartError } from "../../errors.ts";
import type { Entry, Place } from "../layer.ts";
import { parseDotenv } from "./dotenv.ts";
import { parseProperties } from "./properties.ts";
import { decode } from "./text.ts";
import { parseYaml, type YamlLibrary } from "./yaml.ts";

export const APPLICATION_FILE: RegExp = /^application(?:-([\w-]+))?\.(properties|ya?ml)$/;

export type YamlLoader = () => YamlLibrary | undefined;

/** Reads `.env` or an application file. `name` is what messages call it. */
export function parseFile(file: string, bytes: Uint8Array, name: string, loadYaml: YamlLoader): Place {
  const [, profile, format] = APPLICATION_FILE.exec(file) ?? [];
  const text = decode(bytes, name, format === "properties");
  if (!format) return { name, kind: "variables", entries: byProfile(parseDotenv(text, name)) };
  if (format === "properties") return { name, profile, entries: byProfile(parseProperties(text, name)) };
  const library = loadYaml();
  if (library) return { name, profile, entries: byProfile(parseYaml(text, name, library)) };
  throw new StartError(
    `${name} is YAML, and this build has no YAML parser. Put funqy.config.yaml=true in the project's application.properties and build again.`,
  );
}

/** `%dev,test.key` is short for a key in each profile. */
function byProfile(entries: Entry[]): Entry[] {
  return entries.flatMap(([key, value]): Entry[] => {
    const [, profiles, rest] = /^%([^.]+)\.(.*)$/s.exec(key) ?? [];
    return profiles?.split(",").map((each): Entry => [`%${each.trim()}.${rest}`, value]) ?? [[key, value]];
  });
}
