import type { FuncConfig } from "./schema/index.ts";

/** What every build reads, and what only records the project's past. */
const FOR_ANY_TARGET = new Set([
  ...["specVersion", "name", "runtime", "created", "invoke", "imageDigest", "build", "run", "deploy"],
  ...["port", "logLevel", "bodyLimit", "includeRaw"],
  ...["build.entry", "build.external", "build.include", "run.export"],
  ...["deploy.namespace", "deploy.image", "deploy.deployer"],
]);

/** The keys that are set in func.yaml and that only an image or a deploy carries out. */
export function deployKeys(config: FuncConfig): string[] {
  const { options, ...deploy } = config.deploy;
  const sections = {
    "": config,
    "build.": config.build,
    "run.": config.run,
    "deploy.": deploy,
    "deploy.options.": options,
  };
  return Object.entries(sections)
    .flatMap(([prefix, section = {}]) =>
      Object.entries(section).flatMap(([key, value]) => (isSet(value) ? [prefix + key] : [])),
    )
    .filter((key) => !FOR_ANY_TARGET.has(key));
}

function isSet(value: unknown): boolean {
  return typeof value === "object" && value !== null ? Object.keys(value).length > 0 : Boolean(value);
}
