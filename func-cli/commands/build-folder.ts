import { resolve } from "node:path";
import { writeFolder } from "../bundle/folder.ts";
import { bundle } from "../bundle/index.ts";
import { TARGETS } from "../bundle/targets/index.ts";
import type { Machine, Target } from "../bundle/types.ts";
import { CliError } from "../errors.ts";
import { readAbout } from "../image/about.ts";
import { machineOf } from "../image/machine.ts";
import { sbomOutput } from "../image/output.ts";
import { parsePlatforms } from "../image/platform.ts";
import { sbomFile } from "../image/sbom/index.ts";
import { deployKeys } from "../project/deploy-keys.ts";
import type { Project } from "../project/index.ts";
import { shellWord } from "../shell-word.ts";
import type { BuildFlags } from "./build.ts";
import { type Invocation, printResult } from "./invocation.ts";

const IMAGE_ONLY = [
  ["push", "--push"],
  ["ociLayout", "--oci-layout"],
  ["tar", "--tar"],
] as const;

/** The targets that funqy does not deploy to. */
const DEPLOYED_BY_HAND: Target[] = ["google", "azure", "fetch"];

/** `func build --out`. */
export async function buildFolder(
  project: Project,
  dir: string,
  invocation: Invocation<BuildFlags>,
): Promise<void> {
  const { flags, env, reporter, typed } = invocation;
  for (const [key, flag] of IMAGE_ONLY)
    if (flags[key] && typed(key))
      throw new CliError(
        `--out writes a folder, so there is no image ${key === "push" ? "to push" : `for ${flag}`}.`,
        {
          hint: `Leave out --out or ${flag}.`,
        },
      );
  const target = flags.target ?? "standalone";
  const machine = flags.platform ? { machine: onlyMachine(flags.platform) } : {};
  const sbom = flags.sbom ? resolve(flags.sbom) : undefined;
  const writeSbom = sbom ? await sbomOutput(sbom) : undefined;
  const about = await readAbout(project, env, reporter);

  reporter.step(`Building ${project.config.name} for ${target}`);
  const ignored = DEPLOYED_BY_HAND.includes(target) ? deployKeys(project.config) : [];
  if (ignored.length > 0)
    reporter.warn(
      `A build for ${target} does not carry out these keys of func.yaml: ${ignored.join(", ")}. Set what you need of them with the platform's own tools.`,
    );
  const built = await bundle(project, { target, reporter, ...machine });
  const bill = sbomFile(about, { bundle: built });
  const { arrange, deployCommand } = TARGETS[target];
  const arranged = arrange?.(built) ?? built;
  await writeFolder({ ...arranged, files: [...arranged.files, bill] }, dir);
  await writeSbom?.(bill.contents);
  const command = deployCommand?.(shellWord(project.config.name), shellWord(dir));
  if (command) reporter.step(`Deploy it with: ${command}`);
  printResult(flags, dir, { target, out: dir, sbom });
}

function onlyMachine(list: string): Machine {
  const [platform, ...others] = parsePlatforms(list.split(","));
  if (platform && others.length === 0) return machineOf(platform);
  throw new CliError(`A folder is built for one platform, not for ${list}.`, {
    hint: "Name one with --platform, and build again for each of the others.",
  });
}
