import type { Topology, TopologyNode } from "../eventing/index.ts";
import { describeFilters } from "./filters.ts";
import type { FlowNode, Overview } from "./protocol.ts";
import type { Session } from "./session.ts";
import { targetsOf } from "./targets.ts";

const KINDS: Record<TopologyNode["kind"], [FlowNode["kind"], caption: string]> = {
  broker: ["broker", "Broker"],
  channel: ["channel", "Channel"],
  trigger: ["trigger", "Trigger"],
  subscription: ["trigger", "Subscription"],
  schedule: ["source", "Schedule"],
  kafka: ["source", "Kafka source"],
  function: ["function", "Function"],
  project: ["function", "Routed by type in"],
  url: ["sink", "Address"],
  absent: ["sink", "Not running here"],
};

export function overviewOf({ mesh, problems, urlOf }: Session): Overview {
  const topology = mesh.topology();
  const projects = [...new Set(topology.nodes.flatMap(({ project }) => project ?? []))];
  const isDrawn = ({ id, kind }: TopologyNode): boolean =>
    kind !== "project" || topology.edges.some(({ from, to }) => from === id || to === id);
  return {
    projects,
    nodes: topology.nodes.filter(isDrawn).map((node) => flowNode(node, topology, projects.length > 1)),
    edges: topology.edges.map((edge) => ({
      ...edge,
      kind: edge.kind === "delivers" ? "delivery" : edge.kind,
    })),
    targets: targetsOf(topology, urlOf),
    problems: [...problems].map(([project, text]) => ({ project, text })),
  };
}

function flowNode(node: TopologyNode, { edges }: Topology, namesProject: boolean): FlowNode {
  const { id, label, project, detail, filters, marker } = node;
  const [kind, caption] = KINDS[node.kind];
  // Its filters say more than its generated name.
  if (node.kind === "trigger") {
    return { id, kind, caption: `${caption} ${label}`, label: "", details: describeFilters(filters ?? {}) };
  }
  const arriving = edges.filter(({ to }) => to === id);
  if (node.kind === "project" && arriving.length === 0) {
    return { id, kind, caption: "emit() in", label, details: [] };
  }
  const isSink = (kind === "function" || kind === "sink") && arriving.some((e) => e.kind === "dead-letter");
  const place = namesProject && node.kind === "function" ? ` · ${project}` : "";
  const namesReply = marker && marker.responseType !== `${marker.name}.output`;
  const details = [detail, namesReply && `→ ${marker.responseType}`].filter(
    (line) => typeof line === "string",
  );
  return isSink
    ? { id, kind: "dead-letter", caption: `Dead-letter sink${place}`, label, details }
    : { id, kind, caption: caption + place, label, details };
}
