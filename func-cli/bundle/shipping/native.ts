import { CliError } from "../../errors.ts";
import type { Reporter } from "../../reporter.ts";
import type { CopiedFile, Machine } from "../types.ts";
import { readBinary } from "./binary.ts";
import { type Installed, labelOf } from "./graph.ts";
import { installHint, rebuildHint } from "./install-hint.ts";
import { hostMachine, nameMachine, runsOn, supports } from "./machine.ts";
import { platformPackages } from "./platform-packages.ts";

interface Binary {
  file: CopiedFile;
  builtFor: Machine[];
  fits: boolean;
}

export interface Destination {
  machine: Machine;
  projectDir: string;
  shipped: Installed[];
  reporter: Reporter;
}

const LIBRARY = /\.(node|dylib|dll|so(\.\d+)*)$/;
const PROGRAM = /(^|\/)[^./]+$|\.exe$/;

/** Refuses a package that cannot run on the machine, and drops its libraries for other machines. */
export function filesForMachine(
  installed: Installed,
  files: CopiedFile[],
  destination: Destination,
): CopiedFile[] {
  const { machine, projectDir, shipped, reporter } = destination;
  const label = labelOf(installed);
  const target = nameMachine(machine);
  if (!supports(installed.manifest, machine)) {
    const { os, cpu, libc } = installed.manifest;
    throw new CliError(
      `${label} does not run on ${target}: its package.json says ${[...os, ...cpu, ...libc].join(", ")}.`,
      {
        hint: "Use its counterpart for that platform, or build for another platform.",
      },
    );
  }

  const binaries = files.flatMap((file) => asBinary(file, machine) ?? []);
  const addons = binaries.filter(({ file }) => file.path.endsWith(".node"));
  const { hasSome, missing, isUnsupported } = platformPackages(installed, machine);
  // An addon that was compiled on installation takes the place of a platform package.
  if (!addons.some(({ fits }) => fits)) {
    if (missing.length > 0) {
      throw new CliError(
        `${label} needs ${missing.join(" and ")} to run on ${target}, and ${missing.length > 1 ? "they are" : "it is"} not installed.`,
        {
          hint: installHint(shipped, machine, projectDir),
        },
      );
    }
    if (isUnsupported) reporter.warn(`${label} has binaries for several platforms, but none for ${target}.`);
  }

  const deciding = addons.length > 0 ? addons : binaries;
  const [first] = deciding;
  if (first && !hasSome && !deciding.some(({ fits }) => fits)) {
    const problem = `${label} has no binary for ${target}: ${first.file.path} is built for ${first.builtFor.map(nameMachine).join(" and ")}.`;
    if (addons.length > 0 || binaries.every(isForThisComputer))
      throw new CliError(problem, { hint: rebuildHint(installed, machine, projectDir) });
    // Helper programs for other systems are usually never started.
    reporter.warn(problem);
    return files;
  }
  const unused = new Set(
    binaries.filter(({ file, fits }) => !fits && LIBRARY.test(file.path)).map(({ file }) => file),
  );
  return files.filter((file) => !unused.has(file));
}

function asBinary(file: CopiedFile, machine: Machine): Binary | undefined {
  const mayBeBinary =
    LIBRARY.test(file.path) ||
    PROGRAM.test(file.path) ||
    (file.isExecutable && !/\.[cm]?js$/.test(file.path));
  const builtFor = mayBeBinary ? readBinary(file.source) : undefined;
  return builtFor && { file, builtFor, fits: builtFor.some((built) => runsOn(built, machine)) };
}

/** The mark of a program that an install script fetched or compiled. */
function isForThisComputer({ builtFor }: Binary): boolean {
  return builtFor.some((built) => runsOn(built, hostMachine()));
}
