import { readFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { stringify } from "yaml";
import { run } from "../../func-cli/commands/deploy.ts";
import { type ClusterOptions, startCluster } from "./kube/index.ts";
import { resource, SERVING } from "./kube/samples.ts";
import { recordingReporter } from "./reporter.ts";
import { tempDir, writeFiles } from "./temp.ts";

export const imageOf = (digit: string) => `registry.test/hello@sha256:${digit.repeat(64)}`;

export const secret = (name, values = {}) =>
  resource("v1", "Secret", name, {
    data: Object.fromEntries(Object.entries(values).map(([key, value]) => [key, btoa(String(value))])),
  });

/** `func deploy` of the function "hello", in this process, against a test API server. */
export async function deployRig(options: ClusterOptions = {}) {
  const server = await startCluster(options);
  onTestFinished(() => server.close());
  const path = tempDir();
  const reporter = recordingReporter();

  /** Writes func.yaml with these keys, unless they are null, and gives what the command prints. */
  async function deploy(keys: object | null = {}, given: object = {}) {
    if (keys) writeFiles(path, { "func.yaml": stringify({ name: "hello", ...keys }) });
    const flags = { path, image: imageOf("a"), timeout: "20", ...given };
    let printed = "";
    const stdout = vi.spyOn(process.stdout, "write").mockImplementation((text) => {
      printed += text;
      return true;
    });
    const env = { ...server.env, HOME: path };
    await run({ flags, args: [], typed: (flag) => flag in given, env, reporter }).finally(() =>
      stdout.mockRestore(),
    );
    return printed.trimEnd();
  }

  return {
    server,
    reporter,
    deploy,
    funcYaml: () => readFileSync(join(path, "func.yaml"), "utf8"),
    service: () => server.get(SERVING, "Service", "default", "hello"),
    names: (apiVersion, kind) => server.list(apiVersion, kind).map(({ metadata }) => metadata.name),
    writes: () => server.requests.filter(({ method, query }) => method !== "GET" && !query.dryRun),
  };
}
