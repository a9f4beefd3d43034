import { CliError } from "../../errors.ts";
import { type Installed, labelOf } from "./graph.ts";

interface Placement {
  /** Such as node_modules/a/node_modules/b. */
  path: string;
  installed: Installed;
}

interface Folder extends Placement {
  parent: Folder | undefined;
  children: Map<string, Installed>;
}

/**
 * Lays packages out with no links, so that Node finds for each the very dependencies it had.
 * A dependency goes to the top if its name is free there, and else inside the package that needs it.
 * Neither can hide a package from one that was settled earlier.
 */
export function layOut(roots: Map<string, Installed>): Placement[] {
  const top = new Map<string, Installed>();
  const folders: Folder[] = [];
  const place = (name: string, installed: Installed, parent?: Folder): void => {
    (parent?.children ?? top).set(name, installed);
    const path = `${parent ? `${parent.path}/` : ""}node_modules/${name}`;
    folders.push({ path, installed, parent, children: new Map() });
  };
  // Away from its peers, a plugin would get a second copy of the package that it extends.
  const hasPeersAtTop = ({ manifest, dependencies }: Installed): boolean =>
    manifest.peers.every(
      (name) => !dependencies.has(name) || !top.has(name) || top.get(name) === dependencies.get(name),
    );

  for (const [name, installed] of roots) place(name, installed);
  for (const folder of folders) {
    const lineage = lineageOf(folder);
    refuseEndlessNesting(lineage);
    for (const [name, wanted] of folder.installed.dependencies) {
      const visible = (lineage.find(({ children }) => children.has(name))?.children ?? top).get(name);
      if (visible !== wanted) place(name, wanted, !visible && hasPeersAtTop(wanted) ? undefined : folder);
    }
  }
  return folders;
}

function lineageOf(folder: Folder | undefined): Folder[] {
  return folder ? [folder, ...lineageOf(folder.parent)] : [];
}

/** A ring such as a@1, b@1, a@2, b@2 can only be closed by a link. One repeat may still end. */
function refuseEndlessNesting(lineage: Folder[]): void {
  const chain = lineage.map(({ installed }) => installed);
  if (chain.filter((installed) => installed === chain[0]).length < 3) return;
  const ring = [...new Set(chain.reverse().map(labelOf))].join(", ");
  throw new CliError(
    `These packages need other versions of each other in a ring, which folders cannot hold: ${ring}.`,
    {
      hint: 'Settle on one version of one of them, with "npm dedupe", "pnpm dedupe" or an override.',
    },
  );
}
