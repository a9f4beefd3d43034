import { CliError, messageOf } from "../errors.ts";
import { labelOf, type Project, readProjectFile } from "./load.ts";
import { parseConfig } from "./parse.ts";
import { replaceTextFile } from "./text-file.ts";
import { setText, valueAt } from "./yaml-edit.ts";
import { parseYaml } from "./yaml-source.ts";

/** The optional values are those given by flag. */
interface Deployed {
  registry?: string;
  namespace?: string;
  deployedNamespace: string;
  /** With its digest. */
  image: string;
}

/** Saves the flags of a successful deploy, and refreshes the records that the file already keeps. */
export async function rememberDeploy({ file }: Project, deployed: Deployed): Promise<void> {
  // Read afresh: the user may have edited the file while the deploy ran.
  const original = await readProjectFile(file);
  const label = labelOf(file);
  const { value: current } = parseYaml(original.text, label);
  const flags: [string[], string | undefined][] = [
    [["namespace"], deployed.namespace],
    [["registry"], deployed.registry],
  ];
  const records: typeof flags = [
    [["imageDigest"], deployed.image.split("@")[1]],
    [["deploy", "image"], deployed.image],
    [["deploy", "namespace"], deployed.deployedNamespace],
  ];

  let { text } = original;
  for (const [path, value] of [...flags, ...records.filter(([key]) => valueAt(current, key) !== undefined)]) {
    if (value) text = setText(text, path, value, label);
  }
  if (text === original.text) return;
  // Never save a file that the next command would refuse.
  parseConfig(text, label);
  try {
    await replaceTextFile(file, { ...original, text });
  } catch (cause) {
    throw new CliError(`Cannot save ${label}: ${messageOf(cause)}`, {
      hint: "Make the file and its folder writable, or pass the same flags next time.",
      cause,
    });
  }
}
