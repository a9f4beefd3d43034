import { expect, onTestFinished } from "vitest";
import type { Bundle } from "../../../func-cli/bundle/types.ts";
import { CliError } from "../../../func-cli/errors.ts";
import { assembleImage, pushImage, resolveBase } from "../../../func-cli/image/index.ts";
import { Registries } from "../../../func-cli/registry/index.ts";
import { parseReference } from "../../../func-cli/registry/reference.ts";
import { recordingReporter } from "../reporter.ts";
import { tempDir } from "../temp.ts";
import { startMemoryRegistry } from "./memory-registry.ts";

export function bundleOf(files: Record<string, string> = { "index.cjs": "1" }): Bundle {
  const entries = Object.entries(files).map(([path, text]) => ({
    path,
    part: "function" as const,
    contents: Buffer.from(text),
  }));
  return { main: "index.cjs", files: entries, packages: [] };
}

/** A memory registry that is closed when the current test ends. */
export async function tempRegistry() {
  const registry = await startMemoryRegistry();
  onTestFinished(registry.close);
  return registry;
}

interface ClientOptions {
  /** The contents of Docker's config.json. */
  docker?: object | string;
  env?: NodeJS.ProcessEnv;
  insecure?: boolean;
}

/** The image pipeline with a home folder of its own, closed when the current test ends. */
export function tempClient({ docker, env, insecure = false }: ClientOptions = {}) {
  const config = typeof docker === "object" ? JSON.stringify(docker) : docker;
  const HOME = tempDir(config === undefined ? {} : { ".docker/config.json": config });
  const reporter = recordingReporter();
  const registries = new Registries({ insecure, env: { HOME, ...env }, reporter });
  onTestFinished(() => registries.close());

  async function build(
    reference: string,
    { bundle = bundleOf(), platforms = ["linux/amd64"], labels = {} } = {},
  ) {
    const { images } = await resolveBase({ reference, platforms, registries });
    return assembleImage(
      images.map((base) => ({ base, bundle })),
      { labels },
    );
  }
  async function publish(base: string, destination: string, options?: Parameters<typeof build>[1]) {
    const image = await build(base, options);
    await pushImage(image, parseReference(destination), { registries, reporter });
    return image;
  }
  return { registries, reporter, build, publish };
}

/** The CliError that `work` ends in, which must offer a next step. */
export async function failureOf(work: Promise<unknown>) {
  const error = await work.then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(CliError);
  expect(error.hint).toBeTruthy();
  return error as CliError;
}
