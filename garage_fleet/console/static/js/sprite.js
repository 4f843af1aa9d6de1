// One shuttle on the floor, seen from above: its deck, its car, a label, and a badge for its state.

import { setAttribute, setText, svg } from "./dom.js";
import { isDown } from "./garage.js";
import { ICONS } from "./icons.js";

const SQUAT = 1.6; // A deck's length over its width, below which no car would fill it.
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
    // On a squarish deck the car is small, and its label stands beneath it.
    const isSquat = length < SQUAT * width;
    const [carLength, carWidth] = isSquat
      ? [0.76 * length, 0.37 * length]
      : [length - 4, width - 5];
    this.lettering = isSquat
      ? { room: 0.92 * length, largest: 0.25 * width }
      : { room: 0.57 * carLength, largest: Math.min(0.43 * carWidth, 0.175 * carLength) };
    this.body = svg(
      "g",
      {},
      box("halo", length + 5, width + 5, 8),
      box("deck", length, width, 5.5),
      car(carLength, carWidth, isSquat ? -0.17 * width : 0),
    );
    this.label = svg("text", {
      class: isSquat ? "label beneath" : "label",
      y: isSquat ? 0.27 * width : 0,
      transform: `rotate(${this.upright})`,
    });
    this.sign = svg("path", { transform: "scale(.62) translate(-8 -8)" });
    const corner = `translate(${size[0] / 2 - 4} ${4 - size[1] / 2}) scale(1.2)`;
    const badge = svg(
      "g",
      { class: "badge", transform: corner },
      svg("circle", { r: 7 }),
      this.sign,
    );
    this.title = svg("title");
    this.element = svg("g", { "data-shuttle": id }, this.title, this.body, this.label, badge);
  }

  /** `role` is "selected", "awaited" or "". */
  show(shuttle, role) {
    const { tone, sign } = looksOf(shuttle);
    const name = shuttle.vehicle?.id ?? shuttle.id;
    const classes = [
      "shuttle",
      shuttle.vehicle ? "loaded" : "unloaded",
      sign ? "signed" : "",
      role,
    ];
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
    const { room, largest } = this.lettering;
    const most = Math.floor(room / (LETTER * 0.62 * largest));
    const letters = [...name];
    const shown = letters.length > most ? ["…", ...letters.slice(1 - most)] : letters;
    this.label.textContent = shown.join("");
    this.label.setAttribute(
      "font-size",
      Math.min(largest, room / (LETTER * shown.length)).toFixed(1),
    );
  }
}

function box(kind, width, height, rx) {
  return svg("rect", { class: kind, x: -width / 2, y: -height / 2, width, height, rx });
}

/** A body and two windows, with the nose to the left. */
function car(length, width, offset) {
  const path = (kind, outline) =>
    svg("path", {
      class: kind,
      d: outline.replace(/(\S+),(\S+)/g, (_, x, y) => `${x * length} ${y * width}`),
    });
  return svg(
    "g",
    { class: "car", transform: `translate(0 ${offset})` },
    path(
      "paint",
      "M -.3,-.5 L .38,-.5 C .48,-.5 .5,-.34 .5,0 C .5,.34 .48,.5 .38,.5 L -.3,.5 C -.47,.5 -.5,.28 -.5,0 C -.5,-.28 -.47,-.5 -.3,-.5 Z",
    ),
    path("glass", "M -.35,-.37 Q -.42,0 -.35,.37 L -.28,.32 Q -.32,0 -.28,-.32 Z"),
    path("glass", "M .39,-.33 Q .43,0 .39,.33 L .33,.29 Q .355,0 .33,-.29 Z"),
  );
}
