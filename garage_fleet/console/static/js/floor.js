// The floor: draws it, moves its shuttles, and lets the mouse and the keyboard pick a cell.

import { setAttribute, showList, svg } from "./dom.js";
import { isDown } from "./garage.js";
import { drawGround } from "./ground.js";
import { Projection } from "./projection.js";
import { Sprite, looksOf } from "./sprite.js";

const MOST_ZOOM = 8;
const LETTERING = 13; // Pixels.
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const CELLS_BEHIND = 5; // How far a status may lag behind a pose.

/** A selection is `{shuttle: id}`, `{cell}` or null. */
export class Floor {
  #sprites = new Map();
  #routes = [];
  #zoom = 1;

  constructor(viewport, motion, select) {
    Object.assign(this, {
      viewport,
      motion,
      select,
      drawing: svg("svg", { "aria-hidden": "true" }),
    });
    viewport.append(this.drawing);
    viewport.addEventListener("click", (event) => this.#onClick(event));
    viewport.addEventListener("keydown", (event) => this.#onKey(event));
    new ResizeObserver(() => this.garage && this.show(this.garage, this.selection)).observe(
      viewport,
    );
    const paint = () => {
      requestAnimationFrame(paint);
      this.#move();
    };
    paint();
  }

  show(garage, selection) {
    Object.assign(this, { garage, selection });
    this.#fit();
    const selected = garage.shuttles.get(selection?.shuttle);
    this.#showShuttles(selected);
    this.#showCells();
    this.#showRoutes(selected);
    this.#move({ always: true });
  }

  zoom(factor) {
    const { viewport } = this;
    const x = (viewport.scrollLeft + viewport.clientWidth / 2) / viewport.scrollWidth;
    const y = (viewport.scrollTop + viewport.clientHeight / 2) / viewport.scrollHeight;
    this.#zoom = Math.min(Math.max(this.#zoom * factor, 1), MOST_ZOOM);
    this.drawing.style.width = this.drawing.style.height = `${100 * this.#zoom}%`;
    viewport.scrollTo(
      x * viewport.scrollWidth - viewport.clientWidth / 2,
      y * viewport.scrollHeight - viewport.clientHeight / 2,
    );
  }

  /** Scroll to the selection. */
  reveal() {
    const element =
      this.#sprites.get(this.selection?.shuttle)?.element ??
      this.layers.cells.querySelector(".cursor");
    element?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  #fit() {
    const { layout } = this.garage;
    const projection = Projection.fitting(
      layout,
      this.viewport.offsetWidth,
      this.viewport.offsetHeight,
    );
    // Lettering round the floor keeps about its size on the screen, as far as there is room.
    const lettering =
      LETTERING / projection.scaleIn(this.viewport.offsetWidth, this.viewport.offsetHeight);
    this.drawing.style.setProperty("--lettering", `${Math.min(lettering, 18).toFixed(1)}px`);
    if (layout === this.projection?.layout && projection.isTurned === this.projection.isTurned)
      return;
    this.projection = projection;
    this.#sprites.clear();
    // Routes run over the parked cars, and under those that matter now.
    this.layers = { cells: svg("g"), calm: svg("g"), routes: svg("g"), busy: svg("g") };
    this.drawing.setAttribute("viewBox", projection.box.join(" "));
    this.drawing.replaceChildren(drawGround(projection), ...Object.values(this.layers));
    const upright = new Projection(layout, false).box;
    this.viewport.style.setProperty("--shape", upright[2] / upright[3]);
  }

  #showShuttles(selected) {
    for (const [id, sprite] of this.#sprites) {
      if (!this.garage.shuttles.has(id)) {
        sprite.element.remove();
        this.#sprites.delete(id);
      }
    }
    for (const [id, shuttle] of this.garage.shuttles) {
      if (!this.#sprites.has(id)) this.#sprites.set(id, new Sprite(id, this.projection));
      const sprite = this.#sprites.get(id);
      const role = shuttle === selected ? "selected" : id === selected?.waits_for ? "awaited" : "";
      const layer = role || looksOf(shuttle).tone !== "plain" ? this.layers.busy : this.layers.calm;
      sprite.show(shuttle, role);
      if (sprite.element.parentNode !== layer) layer.append(sprite.element);
    }
  }

  #showCells() {
    const { status } = this.garage;
    const out = status.shuttles.filter(isDown);
    const marks = [
      ...status.closed.map((cell) => ["closed", cell]),
      ...out.flatMap((shuttle) => shuttle.holds.map((cell) => ["held", cell])),
      ...(this.selection?.cell ? [["cursor", this.selection.cell]] : []),
    ];
    showList(this.layers.cells, marks, String, ([kind, cell]) =>
      svg("rect", { class: kind, ...this.projection.tile(cell, 1) }),
    );
  }

  #showRoutes(selected) {
    const routed = [...this.garage.shuttles.values()].filter(
      (it) => it.route.length && (it.request || it === selected),
    );
    this.#routes = [];
    showList(
      this.layers.routes,
      routed,
      (shuttle) => shuttle.id,
      () => svg("g", {}, svg("polyline"), svg("circle", { r: 4.5 })),
      (route, shuttle) => {
        const points = [shuttle.cell, ...shuttle.route].map((cell) => this.projection.centre(cell));
        setAttribute(route, "class", shuttle === selected ? "route selected" : "route");
        setAttribute(route, "data-tone", looksOf(shuttle).tone);
        setAttribute(route.lastChild, "transform", `translate(${points.at(-1)})`);
        this.#routes.push({
          line: route.firstChild,
          sprite: this.#sprites.get(shuttle.id),
          points,
        });
      },
    );
  }

  #move({ always = false } = {}) {
    const moved = new Set();
    for (const [id, sprite] of this.#sprites) {
      if (sprite.place(this.motion.poseOf(id))) moved.add(sprite);
    }
    for (const { line, sprite, points } of this.#routes) {
      // From the far end, so that the dots of the line stand still.
      if (always || moved.has(sprite))
        setAttribute(line, "points", ahead(sprite.point, points).reverse().join(" "));
    }
  }

  #pick(cell) {
    const shuttle = cell && this.garage.shuttleOn(cell);
    this.select(shuttle ? { shuttle: shuttle.id } : cell && { cell });
  }

  #onClick({ target, clientX, clientY }) {
    if (!this.garage) return;
    const shuttle = target.closest("[data-shuttle]")?.dataset.shuttle;
    if (shuttle) return this.select({ shuttle });
    const point = new DOMPoint(clientX, clientY).matrixTransform(
      this.drawing.getScreenCTM().inverse(),
    );
    this.#pick(this.projection.cellAt(point));
  }

  #onKey(event) {
    if (!this.garage || !Object.hasOwn(ARROWS, event.key)) return;
    event.preventDefault();
    const from = this.selection?.cell ?? this.garage.shuttles.get(this.selection?.shuttle)?.cell;
    this.#pick(
      from
        ? (this.projection.beside(from, ...ARROWS[event.key]) ?? from)
        : this.garage.layout.spots[0],
    );
    this.reveal();
  }
}

/** Return the rest of a route from `here`, without the points that have been passed. */
function ahead(here, points) {
  const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
  const detours = points
    .slice(1, CELLS_BEHIND + 1)
    .map((next, at) =>
      Math.round(apart(points[at], here) + apart(here, next) - apart(points[at], next)),
    );
  const least = Math.min(...detours);
  return [here, ...points.slice(least > 2 ? 0 : detours.indexOf(least) + 1)];
}
