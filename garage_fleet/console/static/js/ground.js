// What never moves: lanes, spots, ports, pillars, and the numbers of rows and columns.

import { svg } from "./dom.js";

const INSET = 1.5;
const OFFSET = 17; // From the floor's edge to a label beside it.

export function drawGround(projection) {
  const { layout, floor } = projection;
  const tile = (kind) => (cell) => svg("rect", { class: kind, ...projection.tile(cell, INSET) });
  const beyond = (share, axis = 1) =>
    0.5 + (share * OFFSET) / (layout.pitch[axis] * projection.scale);
  const [across, along] = [beyond(1, 0), beyond(1)];
  const label = (kind, cell, text) => {
    const [x, y] = projection.centre(cell);
    return svg("text", { class: kind, x, y }, text);
  };
  const numbers = (count, cellOf) =>
    Array.from({ length: count }, (_, at) => label("index", cellOf(at), at));
  const ports = Object.entries(layout.ports);
  return svg(
    "g",
    {},
    svg("defs", {}, hatching("closed-hatch"), hatching("held-hatch")),
    svg("rect", {
      class: "lane",
      x: floor.x - 3,
      y: floor.y - 3,
      width: floor.width + 6,
      height: floor.height + 6,
      rx: 9,
    }),
    ...layout.spots.map(tile("spot")),
    ...ports.map(([, cell]) => tile("port")(cell)),
    ...layout.blocked.map((cell) => pillar(projection.tile(cell, 3))),
    ...ports.map(([name, [row, col]]) =>
      label("port-name", [row - beyond(projection.isTurned ? 1.35 : 1), col], name),
    ),
    ...numbers(layout.rows, (row) => [row, -across]),
    ...numbers(layout.cols, (col) => [layout.rows - 1 + along, col]),
    label("index", [-along, -across], "row"),
    label("index", [layout.rows - 1 + along, layout.cols - 1 + across], "col"),
  );
}

function pillar(tile) {
  const { x, y, width, height } = tile;
  const cross = `M${x + 4} ${y + 4}l${width - 8} ${height - 8}m0 ${8 - height}l${8 - width} ${height - 8}`;
  return svg("g", { class: "pillar" }, svg("rect", tile), svg("path", { d: cross }));
}

function hatching(id) {
  const tiling = {
    id,
    width: 7,
    height: 7,
    patternUnits: "userSpaceOnUse",
    patternTransform: "rotate(45)",
  };
  return svg("pattern", tiling, svg("rect", { width: 2.5, height: 7 }));
}
