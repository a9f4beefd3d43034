import { choose } from "./current.ts";
import type { Choice } from "./service.ts";
import { splitUrl } from "./url.ts";

const platformFetch = globalThis.fetch;

/** The platform's `fetch`, which also sends `stork://service/path` to an instance of that service. */
export function fetch(input: string | URL | Request, init?: RequestInit): Promise<Response> {
  const request = typeof input === "object" && "url" in input ? input : undefined;
  const url = request?.url ?? String(input);
  if (!/^stork:/i.test(url)) return send(input, init);
  // Not async: each promise is a measurable part of a call to a near backend.
  try {
    const [service, rest] = splitUrl(url);
    const choice = choose(service, init?.signal === undefined ? request?.signal : init.signal);
    if (choice instanceof Promise) return choice.then((late) => sendTo(late, rest, request, init));
    return sendTo(choice, rest, request, init);
  } catch (error) {
    return Promise.reject(error);
  }
}

function sendTo(
  { baseUrl, end }: Choice,
  rest: string,
  request?: Request,
  init?: RequestInit,
): Promise<Response> {
  const target = baseUrl + rest;
  if (!end) return send(request ? new Request(target, request) : target, init);
  const fail = (error: unknown): never => {
    end(true);
    throw error;
  };
  try {
    return send(request ? new Request(target, request) : target, init).then((response) => {
      end(response.status >= 500);
      return response;
    }, fail);
  } catch (error) {
    return fail(error);
  }
}

/** The global is read at each call, since tracers and mocks replace it. It may have been replaced with ours. */
function send(input: string | URL | Request, init?: RequestInit): Promise<Response> {
  return (globalThis.fetch === fetch ? platformFetch : globalThis.fetch)(input, init);
}
