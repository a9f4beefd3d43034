import type { Target } from "./target.ts";

export const TARGETS: Record<string, () => Promise<Target>> = {
  events: async () => (await import("./call-targets.ts")).events,
  query: async () => (await import("./call-targets.ts")).query,
  references: async () => (await import("./cli-targets.ts")).references,
  challenges: async () => (await import("./cli-targets.ts")).challenges,
  cesql: async () => (await import("./cli-targets.ts")).cesql,
  properties: async () => (await import("./config-targets.ts")).properties,
  dotenv: async () => (await import("./config-targets.ts")).dotenv,
  yaml: async () => (await import("./config-targets.ts")).yaml,
  expressions: async () => (await import("./config-targets.ts")).expressions,
  "func.yaml": async () => (await import("./config-targets.ts")).funcYaml,
};
