import { ListFunctionsCommand } from "@aws-sdk/client-lambda";
import { oneLine, table } from "../operate/text.ts";
import type { Views } from "../operate/views.ts";
import type { Aws } from "./connect.ts";
import {
  type Deployed,
  type LambdaFunction,
  notDeployed,
  readDeployed,
  readFunction,
  readUrl,
} from "./deployed.ts";
import { sourceOf } from "./mappings.ts";
import { pushSourceOf } from "./permissions.ts";
import { allPages, inBatches, request } from "./request.ts";

interface Summary {
  name?: string;
  region: string;
  arn?: string;
  state?: string;
  reason?: string;
  runtime?: string;
  modified?: string;
  url?: string;
  auth?: "iam" | "none";
  stream?: boolean;
}

interface Description extends Summary {
  /** Whether funqy deployed it. */
  managed: boolean;
  role?: string;
  architecture?: string;
  memory?: number;
  timeout?: number;
  /** Names only. */
  variables: string[];
  sources: { source: string; state?: string; managed: boolean; lastResult?: string }[];
}

export async function describeFunction(aws: Aws, name: string): Promise<Description> {
  const { function: found, url, mappings, statements } = await readDeployed(aws, name);
  if (!found) throw notDeployed(aws, name);
  const pushed = statements.flatMap((statement) => pushSourceOf(statement) ?? []);
  return {
    ...summaryOf(aws, found, url),
    managed: found.isOurs,
    role: found.Role,
    architecture: found.Architectures?.[0],
    memory: found.MemorySize,
    timeout: found.Timeout,
    variables: Object.keys(found.Environment?.Variables ?? {}).sort(),
    sources: [
      ...mappings.map((each) => ({
        source: sourceOf(each),
        state: each.State,
        managed: each.isOurs,
        lastResult: each.LastProcessingResult,
      })),
      ...pushed.map((source) => ({ source, state: "Allowed", managed: true })),
    ],
  };
}

/** Lambda's list has neither tags nor states, so each function on a Node runtime is read. */
export async function listFunctions(aws: Aws): Promise<Summary[]> {
  const pages = await allPages((Marker) =>
    request(aws, "list the functions", () => aws.client.send(new ListFunctionsCommand({ Marker }))),
  );
  const names = pages
    .flatMap((page) => page.Functions ?? [])
    .flatMap(({ FunctionName, Runtime }) =>
      FunctionName && Runtime?.startsWith("nodejs") ? [FunctionName] : [],
    );
  const summaries = await inBatches(names.sort(), async (name) => {
    const found = await readFunction(aws, name);
    return found?.isOurs ? [summaryOf(aws, found, await readUrl(aws, name))] : [];
  });
  return summaries.flat();
}

export function descriptionViews(about: Description): Views {
  const rows = [
    ["Name", about.managed ? about.name : `${about.name} (not deployed by funqy)`],
    ["ARN", about.arn],
    ["State", [about.state, about.reason].filter(Boolean).join(": ")],
    [
      "URL",
      about.url &&
        `${about.url} (${about.auth === "none" ? "public" : "IAM auth"}${about.stream ? ", streamed" : ""})`,
    ],
    ["Runtime", `${about.runtime}, ${about.architecture}, ${about.memory} MB, ${about.timeout} s`],
    ["Role", about.role],
    ["Modified", about.modified],
    ["Variables", about.variables.join(", ")],
    ...about.sources.map(({ source, state, managed, lastResult }) => [
      "Source",
      `${source}: ${[state, lastResult, !managed && "not made by funqy"].filter(Boolean).join(", ")}`,
    ]),
  ].filter(([, value]) => value);
  return { human: table(rows), plain: plain(rows), url: oneLine(about.url ?? about.arn ?? "") };
}

export function listViews(functions: Summary[]): Views {
  const rows = functions.map(({ name, region, runtime, state, url }) => [name, region, runtime, state, url]);
  return {
    human: rows.length > 0 ? table([["NAME", "REGION", "RUNTIME", "STATE", "URL"], ...rows]) : "",
    plain: plain(rows),
    url: plain(functions.map(({ url, arn }) => [url ?? arn])),
  };
}

function plain(rows: (string | undefined)[][]): string {
  return rows.map((row) => oneLine(row.join(" ")).trimEnd()).join("\n");
}

function summaryOf({ region }: Aws, found: LambdaFunction, url: Deployed["url"]): Summary {
  const update =
    found.State === "Active" && found.LastUpdateStatus !== "Successful" && found.LastUpdateStatus;
  return {
    name: found.FunctionName,
    region,
    arn: found.FunctionArn,
    state: update ? `Update${update}` : found.State,
    reason: update ? found.LastUpdateStatusReason : found.StateReason,
    runtime: found.Runtime,
    modified: found.LastModified,
    ...(url && {
      url: url.FunctionUrl,
      auth: url.AuthType === "NONE" ? "none" : "iam",
      stream: url.InvokeMode === "RESPONSE_STREAM",
    }),
  };
}
