import type { Topology, TopologyNode } from "../eventing/index.ts";
import { sampleValue } from "../sample-value.ts";
import { wantedAttributes } from "./filters.ts";
import type { Preset, Target } from "./protocol.ts";

/** What the form can send to, each with messages that should be welcome there. */
export function targetsOf(topology: Topology, urlOf: (project: string) => string | undefined): Target[] {
  const ofKind = (wanted: string): TopologyNode[] => topology.nodes.filter(({ kind }) => kind === wanted);
  const hub = (group: string, node: TopologyNode): Target => ({
    id: node.id,
    group,
    label: `${node.kind} ${node.label}`,
    url: `/q/${node.kind}/${encodeURIComponent(node.label)}`,
    presets: hubPresets(node, topology),
  });
  const isShared = (label: string): boolean => ofKind("function").filter((n) => n.label === label).length > 1;
  return [
    ...ofKind("broker").map((node) => hub("Brokers", node)),
    ...ofKind("channel").map((node) => hub("Channels", node)),
    ...ofKind("function").map((node) => ({
      id: node.id,
      group: `Functions of ${node.project}`,
      label: isShared(node.label) ? `${node.project}/${node.label}` : node.label,
      url: `${urlOf(node.project ?? "") ?? ""}/${encodeURIComponent(node.info?.name ?? node.label)}`,
      presets: [{ label: "Plain call", data: sampleData(node) }, eventPreset(node)],
    })),
    ...ofKind("schedule").map(({ id, label }) => ({ id, group: "Schedules", label, presets: [] })),
  ];
}

/** One for each way out. Types that start a flow come first, then replies, then those that are only a function's name. */
function hubPresets(hub: TopologyNode, { nodes, edges }: Topology): Preset[] {
  const after = ({ id }: TopologyNode): TopologyNode[] =>
    nodes.filter((node) => edges.some((e) => e.kind === "delivers" && e.from === id && e.to === node.id));
  const functions = (node: TopologyNode): TopologyNode[] =>
    node.kind === "project" ? nodes.filter((each) => each.info && each.project === node.project) : [node];
  const presets = after(hub).flatMap((way) =>
    after(way)
      .flatMap(functions)
      .map((receiver) => eventPreset(receiver, wantedAttributes(way.filters ?? {}))),
  );
  const rank = ({ attributes }: Preset): number => {
    if (nodes.some(({ marker }) => marker?.name === attributes?.type)) return 2;
    return nodes.some(({ marker }) => marker?.responseType === attributes?.type) ? 1 : 0;
  };
  const distinct = presets.filter(({ label }, at) => presets.findIndex((p) => p.label === label) === at);
  return distinct.length ? distinct.sort((a, b) => rank(a) - rank(b)) : [eventPreset(hub)];
}

function eventPreset(receiver: TopologyNode, wanted: Record<string, string> = {}): Preset {
  const { trigger = "*", attributes: marked } = receiver.marker ?? {};
  const attributes = { type: trigger === "*" ? "dev.sample" : trigger, source: "/dev", ...marked, ...wanted };
  const isAmbiguous = receiver.info && attributes.type === "dev.sample";
  const label = isAmbiguous ? `Event for ${receiver.label}` : `Event ${attributes.type}`;
  return { label, attributes, data: sampleData(receiver) };
}

function sampleData({ info }: TopologyNode): string {
  return JSON.stringify(info?.input ? sampleValue(info.input) : { message: "hello" }, null, 2);
}
