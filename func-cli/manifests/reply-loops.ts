import type { MarkerInfo } from "../../runtime/marker-info.ts";
import { type TriggerFilters, triggerMatches } from "../cesql/trigger-filter.ts";
import type { Attributes } from "../cesql/values.ts";
import type { FuncConfig } from "../project/index.ts";
import { ANY_TYPE, filterFields, markerFilters } from "./triggers.ts";

interface Route {
  broker: string;
  filters: TriggerFilters;
  /** Absent when the runtime routes the event. */
  receiver?: string;
}

/** A reply goes back into the Broker that the event came from, where a Trigger may take it again. */
export function* replyLoopWarnings(config: FuncConfig, markers: readonly MarkerInfo[]): Generator<string> {
  if (markers.length === 0) return yield* unreadMarkerWarnings(config);
  const routes = routesOf(config, markers);
  const brokers = [...new Set(routes.map(({ broker }) => broker))];
  const told = new Set<MarkerInfo>();
  for (const marker of markers) {
    if (told.has(marker)) continue;
    const loops = brokers.map((broker) => {
      const onBroker = routes.filter((route) => route.broker === broker);
      return loopFrom(marker, (sender) => takersOf(replyOf(sender), onBroker, markers));
    });
    const others = loops.find(Boolean);
    if (!others) continue;
    for (const other of others) told.add(other);
    const way = others.length > 0 ? `, by way of ${others.map(({ name }) => name).join(" and ")}` : "";
    yield `A reply from ${marker.name} (type ${marker.responseType}) would trigger it again${way}. Return nothing, or narrow its trigger.`;
  }
}

/** Without `deploy.broker` no markers are read, so the reply is taken to have the default type and source. */
function* unreadMarkerWarnings({ name: project, run, deploy }: FuncConfig): Generator<string> {
  for (const [index, { source, filters, function: receiver }] of deploy.subscriptions.entries()) {
    const name = receiver ?? run.export ?? project;
    const reply = replyOf({ responseType: `${name}.output`, responseSource: name });
    if (!triggerMatches(filterFields(filters), reply)) continue;
    yield `A reply goes back into the Broker ${source}, and through deploy.subscriptions[${index}] would trigger the function again. Return nothing, or narrow the filters.`;
  }
}

function routesOf(
  { run, deploy: { broker, subscriptions } }: FuncConfig,
  markers: readonly MarkerInfo[],
): Route[] {
  const marked = broker
    ? markers.map((marker) => ({ broker, filters: markerFilters(marker, markers), receiver: marker.name }))
    : [];
  const subscribed = subscriptions.map(({ source, filters, function: receiver = run.export }) => ({
    broker: source,
    filters: filterFields(filters),
    receiver,
  }));
  return [...marked, ...subscribed];
}

function replyOf({
  responseType,
  responseSource,
}: Pick<MarkerInfo, "responseType" | "responseSource">): Attributes {
  return {
    specversion: "1.0",
    id: "reply",
    type: responseType,
    source: responseSource,
    datacontenttype: "application/json",
  };
}

function takersOf(event: Attributes, routes: Route[], markers: readonly MarkerInfo[]): MarkerInfo[] {
  return routes
    .filter(({ filters }) => triggerMatches(filters, event))
    .flatMap(({ receiver }) =>
      receiver ? markers.filter(({ name }) => name === receiver) : routed(event, markers),
    );
}

function routed(event: Attributes, markers: readonly MarkerInfo[]): readonly MarkerInfo[] {
  const fitting = markers.filter(({ attributes }) => triggerMatches({ filter: { attributes } }, event));
  const typed = fitting.filter(({ trigger }) => trigger === event.type);
  return typed.length > 0 ? typed : fitting.filter(({ trigger }) => trigger === ANY_TYPE);
}

/** The functions on the shortest way from `start` back to itself, if there is one. */
function loopFrom(start: MarkerInfo, next: (sender: MarkerInfo) => MarkerInfo[]): MarkerInfo[] | undefined {
  const ways = new Map<MarkerInfo, MarkerInfo[]>([[start, []]]);
  for (const [sender, way] of ways) {
    for (const taker of next(sender)) {
      if (taker === start) return way;
      if (!ways.has(taker)) ways.set(taker, [...way, taker]);
    }
  }
  return undefined;
}
