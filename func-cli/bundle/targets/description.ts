import type { Project } from "../../project/index.ts";
import type { Bundle, Machine } from "../types.ts";

/** How a target's folder differs from a server's. Its code starts at `serve` in `adapters/<target>`. */
export interface TargetDescription {
  /** The members of `serve`'s result that the index module exports. One may be `default`. */
  exports?: string[];
  /** `serve` gives a promise, which the index module awaits as it loads. */
  awaitsStart?: boolean;
  /** Imports that the platform itself provides. */
  provided?: string[];
  /** The host may not be Node: one file, packages' web builds, and none of our code that needs Node. */
  isWeb?: boolean;
  /** Where it runs unless --platform says otherwise. Default: this machine. */
  machine?: Machine;
  /** More fields for the folder's package.json. */
  manifest?(project: Project): Record<string, unknown>;
  /** More files, as text by path. */
  files?(project: Project): Record<string, string>;
  /** Lays the bundle out so that it survives its vendor's deployment. */
  arrange?(bundle: Bundle): Bundle;
  /** The vendor's command that deploys the folder. `name` and `dir` are shell words. */
  deployCommand?(name: string, dir: string): string;
}

export const CLOUD_MACHINE: Machine = { os: "linux", cpu: "x64", libc: "glibc" };
