import { join } from "node:path";
import { writeFiles } from "../../func-cli/bundle/folder.ts";
import { bundle } from "../../func-cli/bundle/index.ts";
import type { Target } from "../../func-cli/bundle/types.ts";
import { loadProject } from "../../func-cli/project/index.ts";
import { startNode, tempProject } from "./cli.ts";
import { recordingReporter } from "./reporter.ts";
import { tempDir } from "./temp.ts";

interface Options {
  target?: Target;
  env?: Record<string, string>;
  nodeFlags?: string[];
}

/** Bundles an entry module and starts it as a process of its own, on a free loopback port. */
export async function startProcess(
  source: string,
  { target = "standalone", env, nodeFlags = [] }: Options = {},
) {
  const reporter = recordingReporter();
  const project = await loadProject(tempProject({ "index.ts": source }), reporter);
  const { main, files } = await bundle(project, { target, reporter });
  const out = tempDir();
  await writeFiles(files, out);
  return startNode([...nodeFlags, join(out, main)], { env: { ADDRESS: "127.0.0.1", PORT: "0", ...env } });
}

export async function serveProcess(source: string, options?: Options) {
  const server = await startProcess(source, options);
  const [, url, port] = await server.printed(/Listening on (http:\/\/127\.0\.0\.1:(\d+))/);
  return { ...server, url: url!, port: Number(port) };
}
