import { type Box, MARGIN, middleOf } from "./layout.ts";
import type { FlowEdge } from "./protocol.ts";

type Point = [x: number, y: number];

export interface Route {
  edge: FlowEdge;
  /** Two points for a curve to the next column; more for a line with corners. */
  points: Point[];
}

const LANE = 12;
const TRACKS = 4;

/**
 * An edge that goes back leaves on the right, runs under the picture and enters on the left, so it
 * crosses no box. Those with one end and one kind share a lane, and read as one return line.
 */
export function routeEdges(boxes: Box[], edges: FlowEdge[]): Route[] {
  const byId = new Map(boxes.map((box) => [box.node.id, box]));
  const floor = Math.max(0, ...boxes.map((box) => box.y + box.height));
  const lanes: string[] = [];
  return edges.flatMap((edge): Route[] => {
    const [from, to] = [byId.get(edge.from), byId.get(edge.to)];
    if (!from || !to) return [];
    const shift = edge.kind === "dead-letter" ? 12 : 0;
    const start: Point = [from.x + from.width, middleOf(from) + shift];
    const end: Point = [to.x, middleOf(to) + shift];
    const isNext = to.x > from.x && !boxes.some((box) => box.x > from.x && box.x < to.x);
    if (isNext) return [{ edge, points: [start, end] }];

    const key = `${edge.kind === "dead-letter"} ${edge.to}`;
    if (!lanes.includes(key)) lanes.push(key);
    const lane = lanes.indexOf(key);
    const clearance = MARGIN - 2 - (TRACKS - 1 - (lane % TRACKS)) * 5;
    const [right, left, under] = [start[0] + clearance, end[0] - clearance, floor + 18 + lane * LANE];
    const corners: Point[] = [
      [right, start[1]],
      [right, under],
      [left, under],
      [left, end[1]],
    ];
    return [{ edge, points: [start, ...corners, end] }];
  });
}

/** The route as an SVG path. */
export function pathOf({ points }: Route): string {
  const [start = [0, 0], end = [0, 0]] = [points[0], points.at(-1)];
  if (points.length === 2) {
    const half = (start[0] + end[0]) / 2;
    return `M${start} C${half},${start[1]} ${half},${end[1]} ${end[0] - 6},${end[1]} L${end}`;
  }
  const corners = points.slice(1, -1).map((corner, index) => {
    const [before = corner, after = corner] = [points[index], points[index + 2]];
    return `L${towards(corner, before)} Q${corner} ${towards(corner, after)}`;
  });
  return `M${start} ${corners.join(" ")} L${end}`;
}

function towards([x, y]: Point, [toX, toY]: Point): Point {
  return [x + 7 * Math.sign(toX - x), y + 7 * Math.sign(toY - y)];
}
