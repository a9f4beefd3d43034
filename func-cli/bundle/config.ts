import { readdirSync } from "node:fs";
import { join } from "node:path";
import { parseDocument } from "yaml";
import { Folders } from "../../runtime/config/folders.ts";
import { APPLICATION_FILE } from "../../runtime/config/formats/index.ts";
import type { Entry, Place } from "../../runtime/config/layer.ts";
import { envName, parseBoolean } from "../../runtime/config/names.ts";
import type { Origin } from "../../runtime/config/origin.ts";
import { CliError } from "../errors.ts";
import type { Project } from "../project/index.ts";
import type { Reporter } from "../reporter.ts";

/** What a bundle is told of its configuration, before the project's modules run. */
export interface PackagedConfig {
  origin: Origin;
  /** False if nothing but an import of funqy/config, or of a feature built on it, would need it. */
  isWanted: boolean;
  needsYaml: boolean;
  /** The name to ask a config server for, in a project that opts in. */
  application: string | undefined;
}

type Purpose = "build" | "run" | "markers";

const LOCAL_PROFILES = ["dev", "test"];
const LOCAL_KEY = /^(%(dev|test)\.|_(DEV|TEST)_)/;
const SECRET_KEY =
  /(^|_)(PASSWORD|PASSWD|PWD|PASSPHRASE|SECRET|TOKEN|CREDENTIALS?|AUTHORIZATION|APIKEY|(API|ACCESS|PRIVATE|SECRET|SIGNING)_KEY)(_\d+_)?$/;
const SECRET_VALUE = /-----BEGIN [A-Z ]*PRIVATE KEY|:\/\/[^/\s:@]*:[^/\s@]+@|\bAKIA[A-Z\d]{16}\b/;

export function packageConfig(project: Project, purpose: Purpose, reporter: Reporter): PackagedConfig {
  const { dir, config } = project;
  const folders = new Folders(() => ({ parseDocument }));
  const files = folders.applicationFiles(dir, "");
  const dotenv = purpose === "run" ? folders.dotenv(dir) : [];
  if (folders.problems.length > 0) {
    throw new CliError(folders.problems.join("\n"), {
      hint: "funqy's docs/config.md describes these files.",
    });
  }
  const packaged = purpose === "run" ? files : withoutLocalValues(files);
  if (purpose === "build") for (const place of packaged) warnOfSecrets(place, reporter);

  const beside = namesIn(join(dir, "config"));
  const variables = config.run.envs.map(({ name = "", value }): Entry => [name, value ?? ""]);
  const settings = [...[...packaged, ...dotenv].flatMap(({ entries }) => entries), ...variables].map(
    ([key, value]): Entry => [envName(key.replace(/^%[^.]*\./, "")), value],
  );
  const isSet = (name: RegExp): boolean => settings.some(([key]) => name.test(key));
  const hasServer = isSet(/^FUNQY_SPRING_CLOUD_CONFIG_/);
  const asksForYaml = settings.some(([key, value]) => key === "FUNQY_CONFIG_YAML" && parseBoolean(value));
  const volumes = config.run.volumes;
  const mounts = [...volumes.filter((each) => each.secret), ...volumes.filter((each) => each.configMap)];
  return {
    origin: {
      // `func run` reads the project's files as it starts.
      ...(purpose !== "run" && { packaged }),
      ...(purpose === "build" && { mounts: mounts.map(({ path }) => path) }),
      ...(purpose === "markers" && { isForMarkers: true }),
    },
    isWanted: files.length + dotenv.length + beside.length > 0 || hasServer || isSet(/^FUNQY_CONFIG_/),
    needsYaml: purpose === "build" && (asksForYaml || beside.some((file) => !file.endsWith(".properties"))),
    application: hasServer && purpose !== "markers" ? config.name : undefined,
  };
}

function namesIn(dir: string): string[] {
  try {
    return readdirSync(dir).filter((file) => APPLICATION_FILE.test(file));
  } catch {
    return [];
  }
}

function withoutLocalValues(places: Place[]): Place[] {
  return places
    .filter(({ profile }) => !LOCAL_PROFILES.includes(profile ?? ""))
    .map((place) => ({ ...place, entries: place.entries.filter(([key]) => !LOCAL_KEY.test(key)) }));
}

function warnOfSecrets({ name, entries }: Place, reporter: Reporter): void {
  for (const [key, value] of entries) {
    // An expression's default is packaged like any other text.
    const literal = value.replace(/\$\{[^${}:]*:?([^{}]*)\}/g, "$1");
    const isNamedSo = SECRET_KEY.test(envName(key)) && !/^(true|false|Bearer ?|Basic ?)?$|\$\{/.test(literal);
    if (!isNamedSo && !SECRET_VALUE.test(literal)) continue;
    reporter.warn(
      `${name}: ${key} looks like a secret, and whoever can read the build can read it. Set it in a Secret or the environment, or under %dev.`,
    );
  }
}
