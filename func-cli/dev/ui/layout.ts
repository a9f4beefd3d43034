import type { FlowEdge, FlowNode } from "./protocol.ts";

export interface Box {
  node: FlowNode;
  column: number;
  x: number;
  y: number;
  width: number;
  height: number;
  /** The node's details, wrapped to the box. */
  lines: string[];
}

export const LINE_HEIGHT = 15;
export const MARGIN = 34;
const GUTTER = 58;
const GAP = 12;
const MAX_LINES = 5;
/** Of the 11 px monospace font that details are set in. */
const CHARACTER_WIDTH = 6.7;
const WIDTHS = [128, 246, 180];

/** Columns go by kind and not by distance, so a flow that loops is no wider than one that does not. */
const COLUMNS: Record<FlowNode["kind"], number> = {
  broker: 0,
  channel: 0,
  source: 1,
  trigger: 1,
  function: 2,
  "dead-letter": 2,
  sink: 2,
};

/** Places each node level with the triggers and sources that it is joined to. */
export function placeNodes(nodes: FlowNode[], edges: FlowEdge[]): Box[] {
  const boxes = nodes.map(sized);
  const columns = WIDTHS.map((_, column) => boxes.filter((box) => box.column === column));
  const [hubs = [], middle = [], ends = []] = columns;
  const joined = (box: Box, others: Box[]): Box[] =>
    others.filter(({ node }) =>
      edges.some(
        ({ from, to, kind }) =>
          kind === "delivery" &&
          ((from === node.id && to === box.node.id) || (to === node.id && from === box.node.id)),
      ),
    );
  const rank = (box: Box, others: Box[]): number => {
    const [first] = joined(box, others);
    return first ? others.indexOf(first) : others.length;
  };

  ends.sort((a, b) => Number(a.node.kind === "dead-letter") - Number(b.node.kind === "dead-letter"));
  middle.sort((a, b) => rank(a, hubs) - rank(b, hubs) || rank(a, ends) - rank(b, ends));
  let free = GAP;
  for (const box of middle) {
    // A row is as tall as its receiver, if that is the taller and has no other row.
    const own = joined(box, ends).filter((end) => joined(end, middle).length === 1);
    const row = Math.max(box.height, ...own.map((end) => end.height));
    box.y = free + Math.round((row - box.height) / 2);
    free += row + GAP;
  }
  for (const column of [hubs, ends]) stack(column, (box) => meanMiddle(joined(box, middle)));

  let x = MARGIN;
  for (const column of columns) {
    for (const box of column) box.x = x;
    if (column[0]) x += column[0].width + GUTTER;
  }
  return boxes;
}

export function middleOf(box: Box): number {
  return box.y + box.height / 2;
}

function meanMiddle(boxes: Box[]): number | undefined {
  return boxes.length ? boxes.reduce((sum, box) => sum + middleOf(box), 0) / boxes.length : undefined;
}

/** Each box goes as near to its wish as those above it allow. Those with no wish go last. */
function stack(column: Box[], wish: (box: Box) => number | undefined): void {
  const wishes = column.map((box) => ({ box, middle: wish(box) }));
  wishes.sort((a, b) => (a.middle ?? Number.MAX_VALUE) - (b.middle ?? Number.MAX_VALUE));
  let free = GAP;
  for (const { box, middle = 0 } of wishes) {
    box.y = Math.max(free, Math.round(middle - box.height / 2));
    free = box.y + box.height + GAP;
  }
}

function sized(node: FlowNode): Box {
  const column = COLUMNS[node.kind];
  const width = WIDTHS[column] ?? 0;
  const all = node.details.flatMap((detail) => wrap(detail, Math.floor((width - 20) / CHARACTER_WIDTH)));
  const lines = all.length > MAX_LINES ? [...all.slice(0, MAX_LINES - 1), "…"] : all;
  return {
    node,
    column,
    x: 0,
    y: 0,
    width,
    height: (node.label ? 44 : 30) + lines.length * LINE_HEIGHT,
    lines,
  };
}

function wrap(text: string, width: number): string[] {
  const lines = text.match(new RegExp(`\\S.{0,${width - 1}}(?=\\s|$)|\\S{${width}}`, "gu"));
  return lines ?? [];
}
