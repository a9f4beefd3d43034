import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { FUNC, REPOSITORY } from "../../support/cli.ts";
import { layoutBase } from "../../support/oci/base-image.ts";
import { type Container, runImage } from "../../support/oci/container.ts";
import { run } from "../../support/oci/tools.ts";
import { makeDir, removeDir } from "../../support/temp.ts";

/** Builds the module into an image as a user does, and has it running under runc during `work`. */
export async function withImage<T>(
  entry: string,
  env: Record<string, string>,
  work: (container: Container) => Promise<T>,
): Promise<T> {
  const project = makeDir({
    "func.yaml": "name: strain\nruntime: typescript\n",
    "package.json": '{ "type": "module" }\n',
    "src/index.ts": readFileSync(entry),
    "node_modules/.keep": "",
  });
  let container: Container;
  try {
    symlinkSync(join(REPOSITORY, "node_modules/zod"), join(project, "node_modules/zod"));
    const layout = join(project, "layout");
    const flags = ["--path", project, "--base-image", await layoutBase(), "--oci-layout", layout];
    await run(process.execPath, [FUNC, "build", ...flags]);
    container = await runImage(`oci:${layout}`, { env });
  } finally {
    removeDir(project);
  }
  const leave = () => void container.stop().then(() => process.exit(1));
  process.on("SIGINT", leave).on("SIGTERM", leave);
  try {
    return await work(container);
  } finally {
    await container.stop();
    process.off("SIGINT", leave).off("SIGTERM", leave);
  }
}
