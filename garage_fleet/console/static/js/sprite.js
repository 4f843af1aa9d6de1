// One shuttle on the floor, seen from above: its deck, its car, a label, and a badge for its state.

import { setAttribute, setText, svg } from "./dom.js";
import { isDown } from "./garage.js";
import { ICONS } from "./icons.js";

const SQUATTEST = 1.45; // A car's length over its width, on a square deck.
const LETTER = 0.6; // A letter's width over its height, about.

/** Return `{tone, sign}`: the theme's tone for a shuttle, and the icon of its badge. */
export function looksOf(shuttle) {
  const { state, request } = shuttle;
  if (isDown(shuttle)) return { tone: "bad", sign: "alert" };
  if (request) return { tone: request.kind, sign: request.kind };
  return { tone: "plain", sign: state === "waiting" ? "clock" : null };
}

export class Sprite {
  #pose = null;

  constructor(id, projection) {
    const size = projection.size(projection.layout.footprint);
    const [length, width] = [Math.max(...size), Math.min(...size)];
    this.projection = projection;
    // It is drawn lying down, and stood up as a whole.
    this.upright = size[1] > size[0] ? -90 : 0;
    this.car = [length - 4, Math.min(width - 5, (length - 4) / SQUATTEST)];
    this.body = svg("g", {}, box("halo", length + 5, width + 5, 8), box("deck", length, width, 5.5), car(...this.car));
    this.label = svg("text", { class: "label", transform: `rotate(${this.upright})` });
    this.sign = svg("path", { transform: "scale(.62) translate(-8 -8)" });
    const corner = `translate(${size[0] / 2 - 4} ${4 - size[1] / 2}) scale(${length > 1.5 * width ? 1.1 : 0.8})`;
    const badge = svg("g", { class: "badge", transform: corner }, svg("circle", { r: 7 }), this.sign);
    this.title = svg("title");
    this.element = svg("g", { "data-shuttle": id }, this.title, this.body, this.label, badge);
  }

  /** `role` is "selected", "awaited" or "". */
  show(shuttle, role) {
    const { tone, sign } = looksOf(shuttle);
    const name = shuttle.vehicle?.id ?? shuttle.id;
    const classes = ["shuttle", shuttle.vehicle ? "loaded" : "unloaded", sign ? "signed" : "", role];
    this.shuttle = shuttle;
    setAttribute(this.element, "class", classes.join(" "));
    setAttribute(this.element, "data-tone", tone);
    if (sign) setAttribute(this.sign, "d", ICONS[sign]);
    setText(this.title, `${shuttle.vehicle ? `${name} on ` : ""}${shuttle.id}: ${shuttle.state}`);
    if (name !== this.name) this.#write((this.name = name));
  }

  /** Go to `[x, y, yaw]`, or without a pose to the shuttle's cell. Return whether that is news. */
  place(pose) {
    const where = pose ?? String(this.shuttle.cell);
    if (where === this.#pose) return false;
    this.#pose = where;
    this.point = pose ? this.projection.point(pose) : this.projection.centre(this.shuttle.cell);
    const degrees = Math.round((-180 / Math.PI) * (pose?.[2] ?? 0));
    setAttribute(this.element, "transform", `translate(${this.point.map((it) => it.toFixed(1))})`);
    setAttribute(this.body, "transform", `rotate(${this.upright + degrees})`);
    return true;
  }

  /** A long id is set smaller, and then loses its beginning: ids differ most at their ends. */
  #write(name) {
    const [length, width] = this.car;
    const [room, largest] = [0.55 * length, Math.min(0.43 * width, 0.175 * length)];
    const most = Math.floor(room / (LETTER * 0.62 * largest));
    const letters = [...name];
    const shown = letters.length > most ? ["…", ...letters.slice(1 - most)] : letters;
    this.label.textContent = shown.join("");
    this.label.setAttribute("font-size", Math.min(largest, room / (LETTER * shown.length)).toFixed(1));
  }
}

function box(kind, width, height, rx) {
  return svg("rect", { class: kind, x: -width / 2, y: -height / 2, width, height, rx });
}

/** A body and two windows, with the nose to the left. */
function car(length, width) {
  const path = (kind, outline) =>
    svg("path", { class: kind, d: outline.replace(/(\S+),(\S+)/g, (_, x, y) => `${x * length} ${y * width}`) });
  return svg(
    "g",
    { class: "car" },
    path(
      "paint",
      "M -.3,-.5 L .38,-.5 C .48,-.5 .5,-.34 .5,0 C .5,.34 .48,.5 .38,.5 L -.3,.5 C -.47,.5 -.5,.28 -.5,0 C -.5,-.28 -.47,-.5 -.3,-.5 Z",
    ),
    path("glass", "M -.35,-.37 Q -.42,0 -.35,.37 L -.28,.32 Q -.32,0 -.28,-.32 Z"),
    path("glass", "M .39,-.33 Q .43,0 .39,.33 L .33,.29 Q .355,0 .33,-.29 Z"),
  );
}
