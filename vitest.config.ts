import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import funqy from "./func-cli/bundle/vitest-plugin.ts";

const source = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

export default defineConfig({
  plugins: [funqy()],
  resolve: {
    alias: [
      { find: /^funqy$/, replacement: source("runtime/index.ts") },
      { find: /^funqy\/auth$/, replacement: source("runtime/auth/index.ts") },
      { find: /^funqy\/resilience$/, replacement: source("runtime/resilience/index.ts") },
      { find: /^funqy\/discovery$/, replacement: source("runtime/discovery/index.ts") },
      { find: /^funqy\/bindings$/, replacement: source("runtime/bindings/index.ts") },
      { find: /^funqy\/config$/, replacement: source("runtime/config/index.ts") },
      { find: /^funqy\/metrics$/, replacement: source("runtime/metrics/index.ts") },
      { find: /^funqy\/tracing$/, replacement: source("runtime/tracing/index.ts") },
      { find: /^funqy\/fetch$/, replacement: source("adapters/fetch/public.ts") },
      { find: /^funqy\/middleware$/, replacement: source("adapters/hono/index.ts") },
      { find: /^funqy\/openapi$/, replacement: source("adapters/openapi/index.ts") },
      { find: /^funqy\/testing$/, replacement: source("func-cli/testing/index.ts") },
    ],
  },
  test: {
    // Many tests mostly wait for a child process, so the default of one worker on two cores idles.
    maxWorkers: Math.max(3, availableParallelism() - 1),
    projects: [
      {
        extends: true,
        test: {
          name: "unit",
          include: ["test/**/*.test.ts", "{examples,templates}/*/test/*.test.ts"],
          exclude: ["test/system/**", "test/live/**", "test/ric/**", "**/node_modules/**"],
          testTimeout: 30_000,
          hookTimeout: 30_000,
        },
      },
      {
        extends: true,
        test: {
          name: "system",
          include: ["test/system/**/*.test.ts"],
          testTimeout: 180_000,
          hookTimeout: 300_000,
        },
      },
      {
        extends: true,
        test: { name: "ric", include: ["test/ric/**/*.test.ts"], testTimeout: 30_000, hookTimeout: 60_000 },
      },
      {
        extends: true,
        test: {
          name: "live",
          include: ["test/live/**/*.test.ts"],
          testTimeout: 600_000,
          hookTimeout: 600_000,
        },
      },
    ],
  },
});
