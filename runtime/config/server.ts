// The Spring Cloud Config client. Only a project that opts in has it, and asks before its entry module runs.

import { DURATION } from "../settings.ts";
import { isUrl } from "../url.ts";
import type { Entry, Place } from "./layer.ts";
import { loadSource } from "./load.ts";
import type { ConfigSource } from "./lookup.ts";
import { parseBoolean } from "./names.ts";
import { origin, processEnv } from "./origin.ts";
import { SERVER_KEYS } from "./source.ts";

const LARGEST_ANSWER = 4 * 2 ** 20;

/** Its message is ours. Those of `fetch` may quote a URL's password or a header. */
class ServerError extends Error {}

/** `name` is the function's, and the default for the application's. */
export async function askServer(name: string): Promise<void> {
  const source = loadSource(processEnv(), false);
  const remote: NonNullable<typeof origin.remote> = { places: [], problems: [] };
  origin.remote = remote;
  const flag = (key: string): boolean => {
    const value = parseBoolean(source.get(SERVER_KEYS + key) ?? "false");
    if (value === undefined) remote.problems.push(`${SERVER_KEYS}${key} must be true or false.`);
    return value === true;
  };
  if (!flag("enabled")) return;
  const isNeeded = flag("fail-fast");
  const timeoutMs = DURATION.parse(source.get(`${SERVER_KEYS}timeout`) ?? "10s");
  const url = addressOf(source, name);
  if (!url) remote.problems.push(`${SERVER_KEYS}url must be an http or https URL.`);
  if (!timeoutMs) remote.problems.push(`${SERVER_KEYS}timeout must be ${DURATION.expected}.`);
  if (!url || !timeoutMs) return;

  const server = `config server at ${url.origin}`;
  try {
    const init = { headers: headersFor(source, url), signal: AbortSignal.timeout(timeoutMs) };
    const response = await fetch(url.origin + url.pathname + url.search, init);
    remote.places = [placeOf(await textOf(response), `the ${server}`)];
  } catch (error) {
    const problem = `The ${server} ${failureOf(error, timeoutMs)}.`;
    if (isNeeded) remote.problems.push(problem);
    else console.warn(`${problem} Starting without it.`);
  }
}

function addressOf(source: ConfigSource, name: string): URL | undefined {
  const base = source.get(`${SERVER_KEYS}url`) ?? "";
  if (!/^https?:\/\//i.test(base) || !isUrl(base)) return undefined;
  const segment = (text: string): string => encodeURIComponent(text.replaceAll("/", "(_)"));
  const label = source.get(`${SERVER_KEYS}label`);
  const path = [
    segment(source.get(`${SERVER_KEYS}name`) ?? name),
    (source.list(`${SERVER_KEYS}profiles`) ?? source.profiles).map(segment).join(","),
    ...(label ? [segment(label)] : []),
  ];
  const url = new URL(base);
  url.pathname = `${url.pathname.replace(/\/$/, "")}/${path.join("/")}`;
  return url;
}

function headersFor(source: ConfigSource, url: URL): Record<string, string> {
  const headers: Record<string, string> = { accept: "application/json" };
  const user = source.get(`${SERVER_KEYS}username`) ?? decodeURIComponent(url.username);
  const password = source.get(`${SERVER_KEYS}password`) ?? decodeURIComponent(url.password);
  const login = String.fromCharCode(...new TextEncoder().encode(`${user}:${password}`));
  if (user) headers.authorization = `Basic ${btoa(login)}`;
  const prefix = `${SERVER_KEYS}headers.`;
  for (const key of source.keys(prefix))
    headers[key.slice(prefix.length).replaceAll(".", "-").toLowerCase()] = source.get(key) ?? "";
  return headers;
}

async function textOf(response: Response): Promise<string> {
  if (!response.ok) {
    await response.body?.cancel();
    throw new ServerError(`answered ${response.status}`);
  }
  const decoder = new TextDecoder();
  let text = "";
  for await (const chunk of response.body ?? []) {
    text += decoder.decode(chunk, { stream: true });
    if (text.length > LARGEST_ANSWER) throw new ServerError("sent more than 4 MiB");
  }
  return text;
}

/** The first of the answer's sources wins, and one that sets a list sets all of it. */
function placeOf(text: string, name: string): Place {
  const listOf = (key: string): string => key.replace(/\[.*/s, "");
  try {
    const entries: Entry[] = [];
    for (const { source } of JSON.parse(text).propertySources) {
      const taken = new Set(entries.map(([key]) => listOf(key)));
      for (const [key, value] of Object.entries(source))
        if (!taken.has(listOf(key))) entries.push([key, String(value ?? "")]);
    }
    return { name, kind: "variables", entries };
  } catch {
    throw new ServerError("did not answer with JSON that has propertySources");
  }
}

function failureOf(error: unknown, timeoutMs: number): string {
  if (error instanceof ServerError) return error.message;
  const { name, cause } = Object(error);
  if (name === "TimeoutError") return `did not answer in ${timeoutMs} ms`;
  return `could not be asked (${cause?.code ?? name})`;
}
