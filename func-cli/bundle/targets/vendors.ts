import { shellWord } from "../../shell-word.ts";
import type { Bundle, Target } from "../types.ts";
import { azureCommand } from "./azure.ts";
import { arrangeForGoogle, googleCommand } from "./google.ts";

/** A bundle, laid out so that it survives its vendor's deployment. */
export function arrangeFor(target: Target, bundle: Bundle): Bundle {
  return target === "google" ? arrangeForGoogle(bundle) : bundle;
}

/** The command that deploys a folder, for the targets that a vendor's own CLI deploys. */
export function deployCommand(target: Target, name: string, dir: string): string | undefined {
  const command = target === "google" ? googleCommand : target === "azure" ? azureCommand : undefined;
  return command?.(shellWord(name), shellWord(dir));
}
