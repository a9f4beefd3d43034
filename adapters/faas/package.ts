// What a project gets for `import … from "faas-js-runtime"`, so that Fastify stays out of its bundle.
import { BODY_LIMIT } from "./settings.ts";

export const defaults: Readonly<Record<string, unknown>> = {
  LOG_LEVEL: "warn",
  PORT: 8080,
  INCLUDE_RAW: false,
  BODY_LIMIT,
};

export function start(): never {
  throw new Error(
    "faas-js-runtime's start() would open a second server. Export handle from the entry module instead.",
  );
}

export default { start, defaults } as object;
