// What the floor's signs mean.

import { html } from "./dom.js";
import { icon } from "./icons.js";

const BADGES = [
  ["park", "park", "Parking"],
  ["retrieve", "retrieve", "Retrieving"],
  ["plain", "clock", "Giving way"],
  ["bad", "alert", "Fault"],
];
const SWATCHES = { car: "Car", deck: "Empty shuttle", pillar: "Pillar", closed: "Closed" };

export function drawLegend(list) {
  const entry = (key, name) => html("li", {}, key, name);
  list.append(
    ...Object.entries(SWATCHES).map(([kind, name]) =>
      entry(html("span", { class: `swatch of-${kind}` }), name),
    ),
    ...BADGES.map(([tone, sign, name]) =>
      entry(html("span", { class: "dot", "data-tone": tone }, icon(sign)), name),
    ),
  );
}
