import { cpSync, existsSync, readFileSync, symlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { pathToFileURL } from "node:url";
import { REPOSITORY } from "./cli.ts";
import { shell } from "./package-shell.ts";
import { writeFiles } from "./temp.ts";

export type Source = "npm pack" | "a git URL";
export type Example = "uppercase" | "payment";

/** Commits the work tree to a new repository, so that edits are tested and our own dist is left alone. */
export async function snapshotCheckout(dir: string) {
  const listing = await shell("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"], {
    cwd: REPOSITORY,
  });
  for (const path of listing.split("\0").filter((path) => path && existsSync(join(REPOSITORY, path))))
    cpSync(join(REPOSITORY, path), join(dir, path));
  const settings = ["user.name=Test", "user.email=test@example.com", "commit.gpgsign=false"];
  const git = (...args: string[]) =>
    shell("git", [...settings.flatMap((setting) => ["-c", setting]), ...args], { cwd: dir });
  await git("init");
  await git("add", ".");
  await git("commit", "--message=Snapshot");
}

/** Runs `npm pack` in a checkout and gives the archive's path. */
export async function pack(checkout: string) {
  const printed = await shell("npm", ["pack", "--silent"], { cwd: checkout });
  return join(checkout, printed.trim().split("\n").at(-1)!);
}

/** What a user would write after `npm install`. */
async function publish(checkout: string, source: Source) {
  await snapshotCheckout(checkout);
  if (source === "a git URL") return `git+${pathToFileURL(checkout)}`;
  symlinkSync(join(REPOSITORY, "node_modules"), join(checkout, "node_modules"));
  return `file:${await pack(checkout)}`;
}

export type Installed = Awaited<ReturnType<typeof installFunqy>>;

/** Installs funqy and the examples' other dependencies once, for any number of projects under `dir`. */
export async function installFunqy(dir: string, source: Source) {
  const workspace = join(dir, "workspace");
  const manifest = JSON.parse(readFileSync(join(REPOSITORY, "examples/payment/package.json"), "utf8"));
  manifest.dependencies.funqy = await publish(join(dir, "checkout"), source);
  writeFiles(workspace, { "package.json": JSON.stringify(manifest) });
  await shell("npm", ["install"], { cwd: workspace });

  let copies = 0;
  return {
    func: join(workspace, "node_modules/.bin/func"),
    /** A new copy of an example, as a folder that finds the installed packages. */
    project(example: Example) {
      const project = join(workspace, `${example}-${++copies}`);
      cpSync(join(REPOSITORY, "examples", example), project, {
        recursive: true,
        filter: (path) => !["node_modules", ".func"].includes(basename(path)),
      });
      return project;
    },
  };
}
