import fc from "fast-check";
import { expect, test } from "vitest";
import { placeNodes } from "../../../../func-cli/dev/ui/layout.ts";
import { pathOf, routeEdges } from "../../../../func-cli/dev/ui/routes.ts";

const node = fc.record({
  kind: fc.constantFrom("source", "broker", "channel", "trigger", "function", "dead-letter", "sink"),
  details: fc.array(fc.string({ maxLength: 90, size: "max" }), { maxLength: 3 }),
});
const link = fc.tuple(fc.nat(), fc.nat(), fc.constantFrom("delivery", "reply", "emit", "dead-letter"));

test("in any graph, boxes keep apart, and every edge is drawn without crossing one", () => {
  const property = fc.property(fc.array(node, { minLength: 1 }), fc.array(link), (shapes, links) => {
    const nodes = shapes.map((shape, at) => ({ ...shape, id: `${at}`, label: "", caption: "" }));
    const id = (at) => `${at % nodes.length}`;
    const edges = links.map(([from, to, kind]) => ({ from: id(from), to: id(to), kind }));
    const boxes = placeNodes(nodes, edges);
    const within = (left, top, right, bottom) =>
      boxes.filter((b) => left < b.x + b.width && right > b.x && top < b.y + b.height && bottom > b.y);
    for (const box of boxes)
      expect(within(box.x, box.y, box.x + box.width, box.y + box.height)).toEqual([box]);

    const routes = routeEdges(boxes, edges);
    expect(routes).toHaveLength(edges.length);
    for (const route of routes) {
      expect(pathOf(route)).not.toMatch(/NaN|-/);
      route.points.slice(1).forEach(([x, y], at) => {
        const [fromX, fromY] = route.points[at];
        expect(
          within(Math.min(x, fromX), Math.min(y, fromY), Math.max(x, fromX), Math.max(y, fromY)),
        ).toEqual([]);
      });
    }
  });
  fc.assert(property, { seed: 7 });
});
