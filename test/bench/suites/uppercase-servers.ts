import { join } from "node:path";
import { build, stop } from "esbuild";
import { buildFunctions, buildProject, PEERS, ROOT } from "../harness/build.ts";
import { binaryEvent } from "../harness/call.ts";
import { scratchFolder } from "../harness/resources.ts";
import type { Contender } from "../harness/server.ts";
import type { Options } from "../harness/suite.ts";

interface Entry {
  label: string;
  nodeArgs(): string[] | Promise<string[]>;
  repliesWithPlainJson?: boolean;
}

const ON_LOOPBACK = ["--require", join(PEERS, "loopback.cjs")];

const UNCHECKED = `export const uppercase = Funq(({ input }, { event }) =>
  ({ input, operation: event.subject, output: input.toUpperCase(), error: null }));`;

const SERVERS: Record<string, Entry> = {
  bare: { label: "bare `node:http`, no checks", nodeArgs: () => [join(PEERS, "bare.cjs")] },
  "bare-zod": {
    label: "bare `node:http`, bundled zod check",
    nodeArgs: async () => [await bundle(join(PEERS, "bare-zod.mjs"))],
  },
  funqy: { label: "funqy", nodeArgs: async () => [await buildProject(join(ROOT, "examples/uppercase"))] },
  "funqy-unchecked": { label: "funqy, no checks", nodeArgs: async () => [await buildFunctions([UNCHECKED])] },
  hono: { label: "hono + cloudevents SDK + zod", nodeArgs: () => [join(PEERS, "hono.mjs")] },
  faas: { label: "faas-js-runtime, no checks", nodeArgs: () => [...ON_LOOPBACK, join(PEERS, "faas.cjs")] },
  google: {
    label: "Google Functions Framework, no checks, plain JSON reply",
    nodeArgs: () => [
      ...ON_LOOPBACK,
      join(PEERS, "node_modules/.bin/functions-framework"),
      `--source=${join(PEERS, "google.cjs")}`,
      "--target=uppercase",
    ],
    repliesWithPlainJson: true,
  },
};

export const SERVER_NAMES = Object.keys(SERVERS);

/** The baseline comes first. */
export async function uppercaseServers({ isChosen }: Options): Promise<Contender[]> {
  const call = binaryEvent({ input: "hello" }, { "ce-type": "uppercase", "ce-subject": "Uppercase" });
  const data = { input: "hello", operation: "Uppercase", output: "HELLO", error: null };
  const contenders: Contender[] = [];
  for (const [name, { label, nodeArgs, repliesWithPlainJson }] of Object.entries(SERVERS)) {
    if (name !== "bare" && !isChosen(name)) continue;
    const event = repliesWithPlainJson ? undefined : { type: "uppercase.output", source: "uppercase" };
    contenders.push({ label, nodeArgs: await nodeArgs(), call, expected: { data, event } });
  }
  return contenders;
}

export function isFunqy({ label }: Contender): boolean {
  return label === SERVERS.funqy!.label;
}

async function bundle(entry: string): Promise<string> {
  const outfile = join(scratchFolder(), "server.cjs");
  await build({ entryPoints: [entry], outfile, bundle: true, platform: "node", minifyWhitespace: true });
  await stop();
  return outfile;
}
