import { posix } from "node:path";
import type { JsonObject } from "../registry/json.ts";
import type { BaseConfig } from "./documents.ts";
import { EPOCH } from "./tar.ts";

export const APP_FOLDER = "/app";

const PORT = 8080;
const ENV = { NODE_ENV: "production", PORT: String(PORT) };
/** The `nonroot` user of distroless images. */
const FALLBACK_USER = "65532:65532";

interface Additions {
  main: string;
  layers: readonly { name: string; diffId: string }[];
  created: string | undefined;
  labels: Readonly<Record<string, string>>;
}

/** The image's config. The base's command, volumes, health check and stop signal are left behind. */
export function configFor(base: BaseConfig, additions: Additions): JsonObject {
  const { main, layers, labels, created = EPOCH.toISOString() } = additions;
  return {
    ...base.platform,
    created,
    config: {
      User: nonRootUser(base.user),
      ExposedPorts: { [`${PORT}/tcp`]: {} },
      Env: environment(base.env),
      // With no script or shell in between, node is the process that gets SIGTERM.
      Entrypoint: [nodeProgram(base.command), posix.join(APP_FOLDER, main)],
      WorkingDir: APP_FOLDER,
      Labels: mergedLabels(base.labels, labels),
    },
    rootfs: { type: "layers", diff_ids: [...base.diffIds, ...layers.map(({ diffId }) => diffId)] },
    history: [
      ...historyOf(base),
      ...layers.map(({ name }) => ({ created, created_by: `func build: ${name}` })),
    ],
  };
}

/** Distroless names node in its entrypoint and leaves it off the PATH; other bases have it there. */
function nodeProgram(command: readonly string[]): string {
  return command.find((word) => /^\/\S*\/node$|^\/node$/.test(word)) ?? "node";
}

/** Kubernetes can enforce runAsNonRoot only for a user given by number. */
function nonRootUser(user: string): string {
  return /^[1-9]\d*(?::\d+)?(?=:|$)/.exec(user)?.[0] ?? FALLBACK_USER;
}

function environment(inherited: readonly string[]): string[] {
  const kept = inherited.filter((entry) => !Object.hasOwn(ENV, entry.replace(/=.*/s, "")));
  return [...kept, ...Object.entries(ENV).map(([name, value]) => `${name}=${value}`)];
}

/** The base's standard labels give its own title, source and version, which would mislead. */
function mergedLabels(inherited: Readonly<JsonObject>, own: Readonly<JsonObject>): JsonObject {
  const kept = Object.entries(inherited).filter(([name]) => !name.startsWith("org.opencontainers.image."));
  return sortedByName({ ...Object.fromEntries(kept), ...own });
}

export function sortedByName(fields: Readonly<JsonObject>): JsonObject {
  return Object.fromEntries(Object.entries(fields).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** Some tools refuse an image unless its history has exactly one entry for each layer. */
function historyOf({ history, diffIds }: BaseConfig): readonly JsonObject[] {
  const complete = history.filter((entry) => !entry.empty_layer).length === diffIds.length;
  return complete ? history : diffIds.map(() => ({ created: EPOCH.toISOString(), comment: "base image" }));
}
