import { endpointOf, hub, type Target } from "./targets.ts";
import type { Member, Topology, TopologyEdge, TopologyNode } from "./types.ts";
import { type Route, sinkOf, type Wiring } from "./wiring.ts";

/** Every place that the wiring names, each once. */
export function targetsOf(wiring: Wiring): Map<string, Target> {
  const own = [...wiring.members.values()].flatMap((member) => {
    const { config } = member.project;
    const paths = [...member.markers, ...member.functions].map(({ name }) => `/${encodeURIComponent(name)}`);
    return [
      ...["/", ...paths].map((path) => endpointOf(config.name, path, member)),
      config.deploy.broker ? hub("broker", config.deploy.broker) : undefined,
      config.deploy.sink && sinkOf(config, wiring),
    ];
  });
  const routed = wiring.routes.flatMap(({ from, to, deadLetterSink }) => [from, to, deadLetterSink]);
  return new Map([...routed, ...own].flatMap((target) => (target ? [[target.id, target] as const] : [])));
}

export function topologyOf(wiring: Wiring): Topology {
  const { members, routes } = wiring;
  const emits = [...members.values()].flatMap(({ project: { config } }): TopologyEdge[] =>
    config.deploy.sink
      ? [{ from: `project:${config.name}`, to: sinkOf(config, wiring).id, kind: "emit" }]
      : [],
  );
  const edges = [...routes.flatMap(routeEdges), ...emits];
  return {
    nodes: [
      ...[...targetsOf(wiring).values()].map((target) => targetNode(target, members)),
      ...routes.map(routeNode),
    ],
    edges: [...new Map(edges.map((edge) => [JSON.stringify(edge), edge])).values()],
  };
}

function targetNode(target: Target, members: ReadonlyMap<string, Member>): TopologyNode {
  const { id, kind, label } = target;
  if (target.kind === "absent") return { id, kind, label, detail: target.why };
  if (!("project" in target)) return { id, kind, label };
  const { project } = target;
  if (kind === "project") return { id, kind, label, project };
  const { functions = [], markers = [] } = members.get(project) ?? {};
  const isThis = ({ name }: { name: string }): boolean => name === label;
  return { id, kind, label, project, info: functions.find(isThis), marker: markers.find(isThis) };
}

function routeNode({ id, kind, label, project, filters, ping, kafka }: Route): TopologyNode {
  const detail = ping ? `${ping.schedule} (${ping.timezone ?? "UTC"})` : kafka?.topics.join(", ");
  return { id, kind, label, project, filters, detail };
}

function routeEdges({ id, from, to, deadLetterSink }: Route): TopologyEdge[] {
  const edges: TopologyEdge[] = [{ from: id, to: to.id, kind: "delivers" }];
  if (from) edges.unshift({ from: from.id, to: id, kind: "delivers" });
  if (from?.kind === "broker") edges.push({ from: to.id, to: from.id, kind: "reply" });
  if (deadLetterSink) edges.push({ from: id, to: deadLetterSink.id, kind: "dead-letter" });
  return edges;
}
