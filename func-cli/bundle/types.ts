/** One file of a built function. `path` is relative, with forward slashes. */
export interface BundleFile {
  path: string;
  contents: Uint8Array;
}

/** A self-contained folder, in memory: `node <folder>/<main>` serves the functions. */
export interface Bundle {
  main: string;
  files: BundleFile[];
}

/** The platforms that have an adapter, each in `adapters/<target>`. */
export type Target = "standalone" | "knative";
