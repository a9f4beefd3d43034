import { ownVersion } from "../version.ts";
import { type Invocation, type OutputFlags, printResult } from "./invocation.ts";

export async function run({ flags }: Invocation<OutputFlags & { verbose?: boolean }>): Promise<void> {
  const fields = {
    version: ownVersion(),
    node: process.versions.node,
    platform: `${process.platform}/${process.arch}`,
  };
  const lines = Object.entries(fields).map(([key, value]) => `${key}: ${value}`);
  printResult(flags, flags.verbose || flags.output === "yaml" ? lines.join("\n") : fields.version, fields);
}
