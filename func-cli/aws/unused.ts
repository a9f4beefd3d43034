import { deployKeys } from "../project/deploy-keys.ts";
import type { FuncConfig } from "../project/index.ts";

const READ_BY_DEPLOY = new Set(["run.envs", "deploy.lambda"]);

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
  return deployKeys(config)
    .filter((key) => !READ_BY_DEPLOY.has(key))
    .map((key) => (INSTEAD[key] ? `${key} (${INSTEAD[key]})` : key));
}
