import type { Mesh } from "./eventing/index.ts";
import { sampleCurl } from "./sample-curl.ts";
import type { Site } from "./site.ts";

/** Where everything is, and a call to paste. */
export function banner(sites: Site[], mesh: Mesh): string {
  const home = sites[0]?.url;
  const inlets = mesh.topology().nodes.filter(({ kind }) => kind === "broker" || kind === "channel");
  const rows = [
    ...sites.map(({ runner, url, listening }) => [
      runner.name,
      `${url}  ${listening?.functions.map(({ name }) => name).join(", ") ?? "(not started)"}`,
    ]),
    ["Dev page", `${home}/q/dev`],
    ["OpenAPI", `${home}/q/openapi`],
    ...inlets.map(({ kind, id }) => [
      kind === "broker" ? "Broker" : "Channel",
      `${home}/q/${id.replace(":", "/")}`,
    ]),
    ...sites.flatMap(({ runner, debuggerAddress }) =>
      debuggerAddress ? [["Debugger", `${debuggerAddress}  ${runner.name}`]] : [],
    ),
  ];
  const width = Math.max(...rows.map(([label = ""]) => label.length));
  const table = rows.map(([label = "", text]) => `  ${label.padEnd(width)}  ${text}`).join("\n");
  return `\n${table}\n\n${tryIt(sites)}Saves reload. Ctrl-C stops.\n`;
}

function tryIt(sites: Site[]): string {
  const { url, listening } = sites.find((site) => site.listening) ?? {};
  if (!url || !listening) return "";
  const inputSchema = listening.functions.find(({ name }) => name === listening.suggested)?.input;
  return `Try it:\n\n${sampleCurl({ url, sample: { name: listening.suggested, inputSchema } })}\n\n`;
}
