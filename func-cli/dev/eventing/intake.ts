// The ways that a message enters the mesh. Each throws a Refusal for one that it cannot take.
import { Refusal } from "../../../runtime/errors.ts";
import { urlOf, type Workings } from "./courier.ts";
import { dispatch, forward, overload, publish } from "./dispatch.ts";
import type { Heading } from "./journal.ts";
import { bytesOf, type Parcel, parcelOf } from "./parcel.ts";
import { ONE_TRY, timeoutMs } from "./policy.ts";
import { pingEvent } from "./schedules.ts";
import { type Endpoint, endpointOf, isHub } from "./targets.ts";
import { targetsOf } from "./topology.ts";
import type { DirectCall, Receipt, Wire } from "./types.ts";
import { type Route, sinkOf } from "./wiring.ts";

export async function send(mesh: Workings, node: string, message: Wire, heading: Heading): Promise<Receipt> {
  const route = routeOf(mesh, node);
  if (route?.ping) return sendAlong(mesh, route, pingEvent(route.ping), { origin: "schedule" });
  if (route?.kafka) return sendAlong(mesh, route, parcelOf(message), { origin: "kafka" });
  const targets = targetsOf(mesh.wiring);
  const target = targets.get(node);
  if (target && isHub(target)) return publish(mesh, target, parcelOf(message), heading);
  if (target && "project" in target) {
    return call(mesh, { ...message, project: target.project, method: "POST", path: target.path }, heading);
  }
  const hubs = [...targets.values()].filter(isHub).map((hub) => `/q/${hub.kind}/${hub.label}`);
  const advice = hubs.length > 0 ? `There are: ${hubs.join(", ")}.` : "Set deploy.broker to make a Broker.";
  throw new Refusal(404, `No func.yaml here names the ${node.replace(":", ' "')}". ${advice}`);
}

export async function emit(
  mesh: Workings,
  project: string,
  message: Wire,
  heading: Heading,
): Promise<Receipt> {
  const config = mesh.emitters.get(project);
  if (!config) throw new Refusal(404, `No project here is named ${project}.`);
  const parcel = parcelOf(message);
  const sink = sinkOf(config, mesh.wiring);
  const sender = { ...heading, from: `project:${project}` };
  // One try, since a function's `emit` has retries of its own.
  const manner = { policy: ONE_TRY, signal: mesh.signal };
  if (isHub(sink)) return publish(mesh, sink, parcel, sender);
  const { length } = parcel.body;
  return (
    overload(mesh, length) ?? mesh.backlog.hold(length, () => forward(mesh, sink, parcel, sender, manner))
  );
}

export async function replay(mesh: Workings, id: number): Promise<Receipt> {
  const entry = mesh.journal.get(id);
  const original = mesh.journal.original(id);
  if (!entry || !original) throw new Refusal(404, "That entry is no longer in the history.");
  const { message, again, project } = original;
  const heading: Heading = { origin: "replay", cause: id };
  if (again) return sendAlong(mesh, routeOf(mesh, again.route.id) ?? again.route, again.parcel, heading);
  if ((message.size ?? 0) > bytesOf(message.body).length) {
    throw new Refusal(413, "Only the start of that request was kept, so it cannot be replayed.");
  }
  if (project && entry.request) return call(mesh, { ...message, ...entry.request, project }, heading);
  const emitter = /^project:(.+)/.exec(entry.from ?? "")?.[1];
  const wasPublished = /^(broker|channel):/.test(entry.to);
  return emitter && !wasPublished
    ? emit(mesh, emitter, message, heading)
    : send(mesh, entry.to, message, heading);
}

export function routeOf({ wiring }: Workings, id: string): Route | undefined {
  return wiring.routes.find((route) => route.id === id);
}

export function endpointAt({ wiring }: Workings, project: string, path: string): Endpoint {
  return endpointOf(project, path, wiring.members.get(project));
}

function sendAlong(mesh: Workings, route: Route, parcel: Parcel, heading: Heading): Receipt {
  const refusal = overload(mesh, parcel.body.length);
  return refusal ?? { status: 202, entry: dispatch(mesh, route, parcel, heading).entry };
}

async function call(mesh: Workings, request: DirectCall, heading: Heading): Promise<Receipt> {
  const url = urlOf(mesh, endpointAt(mesh, request.project, request.path));
  if (!url) throw new Refusal(404, `No project here is named ${request.project}.`);
  const post = async (): Promise<Receipt> => {
    const record = mesh.journal.recordCall(request, heading);
    const message = { ...request, headers: { ...request.headers, ...record.headers } };
    const { error, ...answer } = await mesh.client.send(url, message, timeoutMs(ONE_TRY), mesh.signal);
    record.end(error ? { error } : answer);
    return { status: answer.status, entry: record.id, problem: error };
  };
  const { length } = bytesOf(request.body);
  return overload(mesh, length) ?? mesh.backlog.hold(length, post);
}
