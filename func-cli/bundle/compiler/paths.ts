import { dirname, relative, sep } from "node:path";
import { OWN_ROOT } from "../own-files.ts";

export const IN_NODE_MODULES: RegExp = /[\\/]node_modules[\\/]/;

const OWN_FOLDERS = ["runtime", "adapters", "func-cli"].map((folder) => OWN_ROOT + sep + folder + sep);
const ROOT_MARK = ".funqy-root";

export function isOwn(file: string): boolean {
  return OWN_FOLDERS.some((folder) => file.startsWith(folder));
}

/** The project's own code and its workspace's, as against installed packages and funqy. */
export function isFunctionCode(file: string, projectDir: string): boolean {
  return !file.startsWith("\0") && !isOwn(file) && !IN_NODE_MODULES.test(sep + relative(projectDir, file));
}

/** A file's name in a built function: the same in any checkout, and wherever funqy is installed. */
export function portablePath(file: string, projectDir: string): string {
  const path = isOwn(file) ? `funqy/${relative(OWN_ROOT, file)}` : relative(projectDir, file);
  return path.replaceAll(sep, "/").replace(/^.*\/(?=node_modules\/)/, "");
}

/**
 * Rolldown names the variables of an index file after its folder. For the project's folder and
 * those above it, that would put the checkout's name in the output, so such a file gets another id.
 */
export function idOf(file: string, projectDir: string): string {
  const isAtRoot = (projectDir + sep).startsWith(dirname(file) + sep);
  return isAtRoot ? file.replace(/(?<=[\\/](?:index|mod))(?=\.\w+$)/, ROOT_MARK) : file;
}

/** Undoes `idOf`, in an id or in a message. */
export function fileOf(id: string): string {
  return id.replaceAll(ROOT_MARK, "");
}
