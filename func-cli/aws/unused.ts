import type { FuncConfig } from "../project/index.ts";

/** What a Lambda deploy reads, and what only records the project's past. Every other key is named. */
const ACCOUNTED_FOR = new Set([
  ...["specVersion", "name", "runtime", "created", "invoke", "imageDigest", "build", "run", "deploy"],
  ...["build.entry", "build.external", "build.include", "run.export", "run.envs"],
  ...["deploy.lambda", "deploy.namespace", "deploy.image", "deploy.deployer"],
]);

const SOURCES = "see deploy.lambda.sources";
const INSTEAD: Record<string, string> = {
  "build.platforms": "see deploy.lambda.architecture",
  "build.baseImage": "see deploy.lambda.runtime",
  "run.kafka": SOURCES,
  "deploy.broker": SOURCES,
  "deploy.subscriptions": SOURCES,
  "deploy.kafka": SOURCES,
  "deploy.channels": SOURCES,
  "deploy.schedules": SOURCES,
  "deploy.sink": "set K_SINK in run.envs",
  "deploy.serviceAccountName": "see deploy.lambda.role",
  "deploy.options.resources": "see deploy.lambda.memory",
  "deploy.visibility": "see deploy.lambda.url",
};

/** The keys that are set in func.yaml and mean nothing on Lambda. */
export function unusedKeys(config: FuncConfig): string[] {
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
    .filter((key) => !ACCOUNTED_FOR.has(key))
    .map((key) => (INSTEAD[key] ? `${key} (${INSTEAD[key]})` : key));
}

function isSet(value: unknown): boolean {
  return typeof value === "object" && value !== null ? Object.keys(value).length > 0 : Boolean(value);
}
