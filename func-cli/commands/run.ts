import { bundle } from "../bundle/index.ts";
import { withScratchFolder } from "../bundle/scratch.ts";
import { chooseAddress } from "../dev/address.ts";
import { recordRun } from "../dev/running.ts";
import { sampleCurl } from "../dev/sample-curl.ts";
import { serveLocally } from "../dev/serve.ts";
import { localEnv } from "../project/envs.ts";
import { loadProject } from "../project/index.ts";
import { parseAssignments } from "./assignments.ts";
import { type Invocation, type ProjectFlags, printResult } from "./invocation.ts";

interface RunFlags extends ProjectFlags {
  address?: string;
  env?: string[];
  json?: boolean;
}

export async function run({ flags, env, reporter }: Invocation<RunFlags>): Promise<void> {
  const project = await loadProject(flags.path, reporter);
  const overrides = parseAssignments("--env", flags.env);
  const upstreamPort = project.config.port?.toString() ?? overrides.FUNC_PORT ?? env.FUNC_PORT;
  const { host, port } = await chooseAddress(flags.address, { PORT: upstreamPort, ...env, ...overrides });
  const { values, unavailable } = localEnv(project, { ...env, ...overrides });
  for (const { name, reference } of unavailable) {
    const advice = name ? `Set it with -e ${name}=VALUE.` : "Set its variables with -e NAME=VALUE.";
    reporter.warn(
      `${name ? `${name} is not set: ` : ""}${reference} is not available on this machine. ${advice}`,
    );
  }
  const childEnv = {
    FUNQY_LOG_FORMAT: "text",
    ...env,
    ...values,
    ...overrides,
    ADDRESS: host,
    PORT: String(port),
  };

  const bundled = await bundle(project, { target: "standalone", reporter, isLocal: true });
  await withScratchFolder(project, bundled, async (main) => {
    const server = await serveLocally(main, { cwd: project.dir, env: childEnv });
    const forget = await recordRun(project, server.url, env);
    reporter.step(`Try it:\n\n${sampleCurl(server)}\n`);
    const { hostname, port } = new URL(server.url);
    printResult({ output: flags.json ? "json" : "human" }, server.url, {
      address: server.url,
      host: hostname,
      port,
    });
    await server.ended.finally(forget);
  });
}
