import { existsSync } from "node:fs";
import { join } from "node:path";
import { isUrl } from "../../runtime/url.ts";
import { runningUrl } from "../dev/running.ts";
import { CliError } from "../errors.ts";
import { checkRoute, type RouteFlags } from "../invoke/flags.ts";
import type { Sending } from "../invoke/kafka.ts";
import { showReply } from "../invoke/reply.ts";
import { buildRequest, type RequestFlags } from "../invoke/request.ts";
import { send } from "../invoke/send.ts";
import { loadProject, type Project } from "../project/index.ts";
import { parseAssignments } from "./assignments.ts";
import type { Invocation, OutputFlags } from "./invocation.ts";
import type { PlaceFlags } from "./place.ts";

interface InvokeFlags extends PlaceFlags, OutputFlags, RequestFlags, RouteFlags {
  target?: string;
  extension?: string[];
  insecure?: boolean;
}

export async function run(invocation: Invocation<InvokeFlags>): Promise<void> {
  const { flags, args, reporter } = invocation;
  checkRoute(flags, args[0]);
  const given = givenUrl(flags.target);
  const needsProject = !given && !flags.name;
  const found =
    needsProject || existsSync(join(flags.path, "func.yaml"))
      ? await loadProject(flags.path, reporter)
      : undefined;
  const project = !flags.name || flags.name === found?.config.name ? found : undefined;
  const sendings = await sendingsOf(invocation, project);
  const base = given ?? (await functionUrl(project, invocation));
  for (const { name, request } of sendings) {
    const url = flags.broker ? new URL(`/q/broker/${flags.broker}`, base) : withFunction(base, name);
    reporter.step(`${request.method} ${url.origin}${url.pathname}`);
    const reply = await send(url, request, flags.insecure === true);
    await showReply(reply, flags.output === "json", reporter, flags.broker ? "broker" : "function");
  }
}

async function sendingsOf(
  { flags, args }: Invocation<InvokeFlags>,
  project: Project | undefined,
): Promise<Sending[]> {
  if (flags.kafkaTopic !== undefined) {
    const { imitateRecord } = await import("../invoke/kafka.ts");
    return imitateRecord(flags.kafkaTopic, flags, project, args[0]);
  }
  const extensions = parseAssignments("--extension", flags.extension);
  const format = flags.broker ? "cloudevent" : project?.config.invoke;
  return [{ name: args[0], request: await buildRequest(flags, extensions, format) }];
}

function givenUrl(target: string | undefined): string | undefined {
  if (!target || target === "local" || target === "remote") return undefined;
  if (/^https?:\/\//i.test(target) && isUrl(target)) return target;
  throw new CliError(
    "--target must be local, remote, lambda, or a URL that starts with http:// or https://.",
  );
}

async function functionUrl(
  project: Project | undefined,
  invocation: Invocation<InvokeFlags>,
): Promise<string> {
  const { flags, env } = invocation;
  const name = flags.name ?? project?.config.name;
  const local = project && flags.target !== "remote" ? await runningUrl(project, env) : undefined;
  if (local) return local;
  if (flags.target === "local" || flags.broker)
    throw new CliError(`${name} is not running here.`, { hint: "Start it with func run." });

  const notHere = flags.target || !project ? "" : `${name} is not running here (func run starts it). `;
  const [{ atPlace }, { remoteUrl }] = await Promise.all([
    import("./place.ts"),
    import("../operate/remote-url.ts"),
  ]);
  try {
    return await atPlace(invocation, { name: name as string, project }, (place) => remoteUrl(place, env));
  } catch (error) {
    throw error instanceof CliError
      ? new CliError(notHere + error.message, { hint: error.hint, cause: error })
      : error;
  }
}

/** A name may carry a query, which is a GET's input: `greet?name=Ann`. */
export function withFunction(base: string, nameAndQuery: string | undefined): URL {
  const url = new URL(base);
  if (!nameAndQuery) return url;
  const [name = "", ...query] = nameAndQuery.replace(/^\//, "").split("?");
  url.pathname = `${url.pathname.replace(/\/$/, "")}/${encodeURIComponent(name)}`;
  if (query.length > 0) url.search = query.join("?");
  return url;
}
