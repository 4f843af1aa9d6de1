// From metres and cells to the drawing, to scale. A long floor is turned a quarter to the left,
// never mirrored, where that fits the window better.

const UNIT = 54; // Drawing units in the side of a square as large as a shuttle.
const MARGIN = 42;
const RELUCTANCE = 1.15; // How much larger the turned floor must come out.

export class Projection {
  static fitting(layout, width, height) {
    const [upright, turned] = [false, true].map((isTurned) => new Projection(layout, isTurned));
    return turned.scaleIn(width, height) > RELUCTANCE * upright.scaleIn(width, height)
      ? turned
      : upright;
  }

  constructor(layout, isTurned) {
    this.layout = layout;
    this.isTurned = isTurned;
    this.scale = UNIT / Math.sqrt(layout.footprint[0] * layout.footprint[1]);
    this.cellSize = this.size(layout.pitch);
    const [width, height] = this.size([
      layout.cols * layout.pitch[0],
      layout.rows * layout.pitch[1],
    ]);
    const [x, y] = this.centre([(layout.rows - 1) / 2, (layout.cols - 1) / 2]);
    this.floor = { x: x - width / 2, y: y - height / 2, width, height };
    this.box = [
      this.floor.x - MARGIN,
      this.floor.y - MARGIN,
      width + 2 * MARGIN,
      height + 2 * MARGIN,
    ];
  }

  scaleIn(width, height) {
    return Math.min(width / this.box[2], height / this.box[3]);
  }

  size([x, y]) {
    return (this.isTurned ? [y, x] : [x, y]).map((metres) => metres * this.scale);
  }

  point([x, y]) {
    return (this.isTurned ? [-y, -x] : [x, -y]).map((metres) => metres * this.scale);
  }

  centre([row, col]) {
    return this.point([col * this.layout.pitch[0], -row * this.layout.pitch[1]]);
  }

  /** Return a cell's rectangle, `inset` from its edges. */
  tile(cell, inset = 0) {
    const [x, y] = this.centre(cell);
    const [width, height] = this.cellSize.map((side) => side - 2 * inset);
    return { x: x - width / 2, y: y - height / 2, width, height, rx: 5 };
  }

  /** Return the cell that lies `right` and `down` of this one on the screen, or null. */
  beside([row, col], right, down) {
    return this.#onFloor(this.isTurned ? [row + right, col - down] : [row + down, col + right]);
  }

  cellAt({ x, y }) {
    return this.beside([0, 0], Math.round(x / this.cellSize[0]), Math.round(y / this.cellSize[1]));
  }

  #onFloor([row, col]) {
    return row >= 0 && row < this.layout.rows && col >= 0 && col < this.layout.cols
      ? [row, col]
      : null;
  }
}
