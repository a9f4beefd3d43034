import { type Box, LINE_HEIGHT, MARGIN, placeNodes } from "../layout.ts";
import type { Overview } from "../protocol.ts";
import { pathOf, type Route, routeEdges } from "../routes.ts";
import { byId, dataAt, patch, svg } from "./dom.ts";

const picture = byId("picture");

/** Calls back with a target's id when its box is clicked, or pressed by keyboard. */
export function onPick(pick: (target: string) => void): void {
  const picked = (event: Event): void => {
    const target = dataAt(event, "target");
    if (target === undefined) return;
    event.preventDefault();
    pick(target);
  };
  picture.addEventListener("click", picked);
  picture.addEventListener("keydown", (event) => {
    if (event.key === "Enter" || event.key === " ") picked(event);
  });
}

export function drawPicture({ nodes, edges, targets }: Overview): void {
  const boxes = placeNodes(nodes, edges);
  const routes = routeEdges(boxes, edges);
  const width = Math.max(0, ...boxes.map((box) => box.x + box.width)) + MARGIN;
  const bottoms = routes.flatMap(({ points }) => points.map(([, y]) => y));
  const height = Math.max(0, ...bottoms, ...boxes.map((box) => box.y + box.height)) + 12;
  const labels = new Map(nodes.map(({ id, label, caption }) => [id, label || caption]));
  const drawBoxes = boxes.map((box) => {
    const next = edges.filter(({ from }) => from === box.node.id);
    const leadsTo = next.map(({ kind, to }) => `${kind} to ${labels.get(to)}`);
    return drawBox(
      box,
      leadsTo,
      targets.some(({ id }) => id === box.node.id),
    );
  });
  patch(picture, [
    svg(
      "svg",
      { viewBox: `0 0 ${width} ${height}`, width, height, role: "group", "aria-label": "The flow of events" },
      svg("defs", {}, ...["delivery", "reply", "emit", "dead-letter"].map(arrowhead)),
      svg("g", { "aria-hidden": "true" }, ...routes.map(drawRoute)),
      svg("g", {}, ...drawBoxes),
    ),
  ]);
}

function arrowhead(kind: string): SVGElement {
  const size = { markerWidth: 8, markerHeight: 8, markerUnits: "userSpaceOnUse", refX: 8, refY: 4 };
  const head = svg("path", { d: "M0,0.5 L8,4 L0,7.5 z", class: `head ${kind}` });
  return svg("marker", { id: `to-${kind}`, orient: "auto", ...size }, head);
}

function drawRoute(route: Route): SVGElement {
  const { kind } = route.edge;
  return svg("path", { d: pathOf(route), class: `edge ${kind}`, "marker-end": `url(#to-${kind})` });
}

function drawBox(
  { node, x, y, width, height, lines }: Box,
  leadsTo: string[],
  isTarget: boolean,
): SVGElement {
  const description = [`${node.caption} ${node.label}`, ...node.details, ...leadsTo].join("\n");
  return svg(
    "g",
    {
      "data-key": node.id,
      class: `node ${node.kind}`,
      transform: `translate(${x} ${y})`,
      ...(isTarget ? { role: "button", tabindex: 0, "data-target": node.id } : { role: "img" }),
    },
    svg("title", {}, description),
    svg("rect", { width, height, rx: 8 }),
    svg("text", { x: 10, y: 17, class: "caption" }, clipped(node.caption, (width - 20) / 5.9)),
    svg("text", { x: 10, y: 34, class: "label" }, clipped(node.label, (width - 20) / 7.8)),
    ...lines.map((line, index) =>
      svg("text", { x: 10, y: height - 10 - (lines.length - 1 - index) * LINE_HEIGHT, class: "line" }, line),
    ),
  );
}

function clipped(text: string, room: number): string {
  const characters = [...text];
  return characters.length > room ? `${characters.slice(0, room - 1).join("")}…` : text;
}
