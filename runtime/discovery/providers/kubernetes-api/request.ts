import type { IncomingMessage } from "node:http";
import type { Access } from "./access.ts";

/** The objects of one kind that a discovery reads. */
export interface Selection {
  /** Empty for Kubernetes' core group. */
  group: string;
  resource: string;
  /** `all`, a name, or unset for the caller's own. */
  namespace: string | undefined;
  selector: { labelSelector: string } | { fieldSelector: string };
}

/** The server's history no longer reaches back to the version asked for. */
export class Expired extends Error {}

/** Resolves at the headers of a 200. A watch does not keep the process alive. */
export async function open(
  access: Access,
  selection: Selection,
  query: Record<string, string>,
  signal: AbortSignal,
): Promise<IncomingMessage> {
  const { group, resource, namespace = access.namespace, selector } = selection;
  const scope = namespace === "all" ? "" : `/namespaces/${encodeURIComponent(namespace)}`;
  const search = new URLSearchParams({ ...selector, ...query });
  const url = `${access.server}${group ? `/apis/${group}` : "/api"}/v1${scope}/${resource}?${search}`;
  const { request } = url.startsWith("https:")
    ? process.getBuiltinModule("node:https")
    : process.getBuiltinModule("node:http");
  const credentials = await access.credentials();
  const headers = { ...credentials.headers, accept: "application/json", "user-agent": "funqy" };
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    request(url, { agent: false, ...credentials, headers, signal }, resolve)
      .on("socket", (socket) => query.watch && socket.unref())
      .on("error", (cause) =>
        reject(new Error(`${access.server} cannot be reached: ${cause.message}`, { cause })),
      )
      .end();
  });
  if (response.statusCode === 200) return response.setEncoding("utf8");
  const body = await textOf(response.setEncoding("utf8"));
  throw refusal(response.statusCode, body, query.watch ? "watch" : "list", { ...selection, namespace });
}

export async function textOf(response: IncomingMessage): Promise<string> {
  let text = "";
  for await (const chunk of response) text += chunk;
  return text;
}

/** Whole lines only: one that a lost connection cut short is dropped. */
export async function* linesOf(response: AsyncIterable<string>): AsyncGenerator<string> {
  let partial = "";
  for await (const chunk of response) {
    const lines = (partial + chunk).split("\n");
    partial = lines.pop() ?? "";
    yield* lines.filter((line) => line.trim() !== "");
  }
}

function refusal(status: number | undefined, body: string, verb: string, selection: Selection): Error {
  const { group, resource, namespace } = selection;
  const what = group ? `${resource}.${group}` : resource;
  if (status === 410) return new Expired();
  if (status === 401) return new Error("the API server did not accept the credentials (401)");
  if (status === 404) return new Error(`the cluster does not serve ${what} (404)`);
  if (status !== 403) return new Error(`the API server answered ${status} when asked to ${verb} ${what}`);
  const user = /User \\"([\w:.@-]{1,200})\\"/.exec(body)?.[1] ?? "this account";
  const where = namespace === "all" ? "in all namespaces" : `in the namespace ${namespace}`;
  return new Error(
    `${user} lacks the permission to ${verb} ${what} ${where} (403). \`func deploy\` grants it if the service's keys are in application.properties or func.yaml's run.envs`,
  );
}
