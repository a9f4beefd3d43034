/** The parts of a built function, from the one that changes least. An image has a layer for each. */
export const PARTS = ["packages", "dependencies", "assets", "function"] as const;

export type Part = (typeof PARTS)[number];

interface PlacedFile {
  /** Relative, with forward slashes. */
  path: string;
  part: Part;
  isExecutable?: boolean;
}

export interface CompiledFile extends PlacedFile {
  contents: Uint8Array;
}

/** A file that stays on disk until it is written out, since packages and assets can be large. */
export interface CopiedFile extends PlacedFile {
  source: string;
  size: number;
}

/** One file of a built function. There are no links, which zips and some hosts cannot hold. */
export type BundleFile = CompiledFile | CopiedFile;

/** An npm package of which some code or file is in the bundle. */
export interface BundledPackage {
  name: string;
  version: string | undefined;
  license: string | undefined;
  /** Shipped whole as a folder, rather than compiled in. */
  isFolder: boolean;
}

/** A self-contained folder. For a server, `node <folder>/<main>` serves the functions. */
export interface Bundle {
  main: string;
  files: BundleFile[];
  packages: BundledPackage[];
  /** What the target adds to the folder's package.json. */
  manifest?: Record<string, unknown>;
}

/** Where a bundle will run, in npm's words. It decides which native binaries go in. */
export interface Machine {
  os: string;
  cpu: string;
  libc: "glibc" | "musl" | undefined;
}

/** The targets that listen on a port, and so can be an image. */
export type ServerTarget = "standalone" | "knative";

/** The platforms that have an adapter, each in `adapters/<target>`. */
export type Target = ServerTarget | "lambda" | "google" | "azure" | "fetch";
