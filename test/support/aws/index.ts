// A stand-in for Lambda's API on loopback. It checks a request's signing scope, but not the signature or IAM.
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { expect, onTestFinished } from "vitest";
import { Account, Refusal } from "./account.ts";
import { functionActions } from "./functions.ts";
import { callUrl, invoke, invokeStreaming } from "./invocations.ts";
import { mappingActions } from "./mappings.ts";

export { arnOf, invalid, REGION, Refusal, ROLE } from "./account.ts";

const FUNCTION = "/2015-03-31/functions/:name";
const ROUTES = {
  "/2015-03-31/functions": { POST: "CreateFunction", GET: "ListFunctions" },
  [FUNCTION]: { GET: "GetFunction", DELETE: "DeleteFunction" },
  [`${FUNCTION}/code`]: { PUT: "UpdateFunctionCode" },
  [`${FUNCTION}/configuration`]: { PUT: "UpdateFunctionConfiguration" },
  [`${FUNCTION}/policy`]: { GET: "GetPolicy", POST: "AddPermission" },
  [`${FUNCTION}/policy/:id`]: { DELETE: "RemovePermission" },
  [`${FUNCTION}/invocations`]: { POST: "Invoke" },
  "/2021-11-15/functions/:name/response-streaming-invocations": { POST: "InvokeWithResponseStream" },
  "/2021-10-31/functions/:name/url": {
    GET: "GetFunctionUrlConfig",
    POST: "CreateFunctionUrlConfig",
    PUT: "UpdateFunctionUrlConfig",
    DELETE: "DeleteFunctionUrlConfig",
  },
  "/2017-03-31/tags/:arn": { GET: "ListTags", POST: "TagResource", DELETE: "UntagResource" },
  "/2015-03-31/event-source-mappings": { GET: "ListEventSourceMappings", POST: "CreateEventSourceMapping" },
  "/2015-03-31/event-source-mappings/:id": {
    GET: "GetEventSourceMapping",
    PUT: "UpdateEventSourceMapping",
    DELETE: "DeleteEventSourceMapping",
  },
};

/** It stops with the test, which fails if a failed record could have been acknowledged at any moment. */
export async function startLambda() {
  const account = new Account();
  const actions = { ...functionActions(account), ...mappingActions(account) };
  const calls: { action: string; key: string; region: string; isWrite: boolean }[] = [];
  const refusals: { action: string; refusal: Refusal; times: number }[] = [];
  const unsafe: string[] = [];

  async function answer(request: IncomingMessage, response: ServerResponse) {
    const url = new URL(request.url!, origin);
    const body = await buffer(request);
    const [, area, name] = url.pathname.split("/");
    if (area === "url") return callUrl(account.functions.get(name!), url, request, body, response);
    const [, key, region] =
      /Credential=(\w+)\/\d+\/([-\w]+)\/lambda\//.exec(request.headers.authorization ?? "") ?? [];
    if (!key || !region)
      throw new Refusal(403, "MissingAuthenticationTokenException", "Missing Authentication Token");
    const { action, parameters } = route(request.method!, url.pathname);
    calls.push({ action, key, region, isWrite: request.method !== "GET" });
    const planned = refusals.find((each) => each.action === action && each.times-- > 0);
    if (planned) throw planned.refusal;
    if (action === "Invoke") return invoke(account.function(parameters.name), body, response);
    if (action === "InvokeWithResponseStream")
      return invokeStreaming(account.function(parameters.name), body, response);
    const input = {
      ...JSON.parse(body.toString() || "{}"),
      ...Object.fromEntries(url.searchParams),
      ...parameters,
    };
    const result = actions[action](action === "CreateFunctionUrlConfig" ? { ...input, origin } : input);
    unsafe.push(...account.unsafeSources().map((arn) => `${arn} after ${action}`));
    response
      .writeHead(result ? 200 : 204, { "content-type": "application/json" })
      .end(JSON.stringify(result));
  }

  const server = createServer((request, response) =>
    answer(request, response).catch(({ status = 500, type = "ServiceException", message }) =>
      response
        .writeHead(status, { "x-amzn-errortype": type, "content-type": "application/json" })
        .end(JSON.stringify({ message })),
    ),
  ).listen(0, "127.0.0.1");
  await once(server, "listening");
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  onTestFinished(async () => {
    await new Promise((done) => server.close(done).closeAllConnections());
    expect(unsafe).toEqual([]);
  });

  return {
    account,
    /** The API without HTTP, for what someone else does. */
    actions,
    calls,
    env: {
      AWS_ENDPOINT_URL: origin,
      AWS_ACCESS_KEY_ID: "dummy",
      AWS_SECRET_ACCESS_KEY: "dummy",
      AWS_EC2_METADATA_DISABLED: "true",
    },
    refuse: (action: string, refusal: Refusal, times = 1) => void refusals.push({ action, refusal, times }),
    /** The writes since this was last asked. */
    writes: () => calls.splice(0).flatMap(({ action, isWrite }) => (isWrite ? [action] : [])),
  };
}

function route(method: string, path: string) {
  for (const [pattern, methods] of Object.entries(ROUTES)) {
    const match = new RegExp(`^${pattern.replace(/:(\w+)/g, "(?<$1>[^/]+)")}/?$`).exec(path);
    if (!match || !methods[method]) continue;
    const parameters = Object.entries(match.groups ?? {}).map(([name, value]) => [
      name,
      decodeURIComponent(value),
    ]);
    return { action: methods[method] as string, parameters: Object.fromEntries(parameters) };
  }
  throw new Refusal(404, "UnknownOperationException", `${method} ${path}`);
}
