import { CliError, codeOf, messageOf } from "../../errors.ts";
import type { Project } from "../../project/index.ts";
import type { Reporter } from "../../reporter.ts";
import type { BundledPackage, BundleFile, CopiedFile, Machine } from "../types.ts";
import { describe, distinctPackages } from "./describe.ts";
import { type Import, type Installed, labelOf, readGraph } from "./graph.ts";
import { layOut } from "./layout.ts";
import { type Destination, filesForMachine } from "./native.ts";
import { packageFiles } from "./package-files.ts";

interface ShipOptions {
  project: Project;
  /** Each with the real folder of the package that the bundle imports by that name. */
  imports: Import[];
  machine: Machine;
  reporter: Reporter;
}

/** The node_modules folder for the packages that are not compiled in. */
export async function shipPackages({
  project,
  imports,
  machine,
  reporter,
}: ShipOptions): Promise<{ files: BundleFile[]; packages: BundledPackage[] }> {
  const { roots, all } = readGraph(imports, machine);
  // The TypeScript compiler is the one program that reads declarations at run time.
  const keepsTypes = all.some(({ name }) => name === "typescript" || name === "@ts-morph/common");
  const destination = { machine, projectDir: project.dir, shipped: all, reporter };
  const contents = new Map(all.map((installed) => [installed, filesOf(installed, keepsTypes, destination)]));
  const files = layOut(roots).flatMap(({ path, installed }) =>
    (contents.get(installed) ?? []).map((file) => ({ ...file, path: `${path}/${file.path}` })),
  );
  return {
    files: files.sort((a, b) => (a.path < b.path ? -1 : 1)),
    packages: distinctPackages(all.map(({ name, manifest }) => describe(name, manifest, true))),
  };
}

function filesOf(installed: Installed, keepsTypes: boolean, destination: Destination): CopiedFile[] {
  try {
    return filesForMachine(installed, packageFiles(installed, keepsTypes, destination.reporter), destination);
  } catch (cause) {
    if (cause instanceof CliError || codeOf(cause) === undefined) throw cause;
    throw new CliError(`Cannot read ${labelOf(installed)}: ${messageOf(cause)}`, {
      hint: "Check that you may read its files, or install it again.",
      cause,
    });
  }
}
