import { choose } from "./current.ts";
import { splitUrl } from "./url.ts";

const platformFetch = globalThis.fetch;

/** The platform's `fetch`, which also sends `stork://service/path` to an instance of that service. */
export function fetch(input: string | URL | Request, init?: RequestInit): Promise<Response> {
  const request = typeof input === "object" && "url" in input ? input : undefined;
  const url = request?.url ?? String(input);
  return /^stork:/i.test(url) ? fetchService(url, request, init) : send(input, init);
}

async function fetchService(url: string, request?: Request, init?: RequestInit): Promise<Response> {
  const [service, rest] = splitUrl(url);
  const choosing = choose(service, init?.signal === undefined ? request?.signal : init.signal);
  const { baseUrl, end } = "then" in choosing ? await choosing : choosing;
  let failed = true;
  try {
    const target = baseUrl + rest;
    const response = await send(request ? new Request(target, request) : target, init);
    failed = response.status >= 500;
    return response;
  } finally {
    end(failed);
  }
}

/** The global is read at each call, since tracers and mocks replace it. It may have been replaced with ours. */
function send(input: string | URL | Request, init?: RequestInit): Promise<Response> {
  return (globalThis.fetch === fetch ? platformFetch : globalThis.fetch)(input, init);
}
