// Fits all rows of the drivers' board on its screen, which nobody can scroll.

const SMALLEST = 13; // Pixels.
const SHRINK = 0.93;
const COLUMN_EMS = 19.5;
const PAGE_MS = 8000;
const READING_MS = 60000;

/** Use the largest type, in as many columns as it allows, with which all rows are in view. */
export function fit(table) {
  const root = document.documentElement;
  const count = table.tBodies[0].rows.length;
  let size = parseFloat(getComputedStyle(root).fontSize);
  for (; ; size = Math.max(size * SHRINK, SMALLEST)) {
    const most = Math.max(Math.floor(root.clientWidth / (COLUMN_EMS * size)), 1);
    for (const columns of new Set([1, most])) {
      table.style.fontSize = `${size}px`;
      table.style.setProperty("--rows", Math.max(Math.ceil(count / columns), 1));
      document.body.classList.toggle("crowded", columns > 1);
      if (root.scrollHeight <= root.clientHeight) return;
    }
    if (size === SMALLEST) return;
  }
}

/** What does not fit even so is shown a screen at a time, unless somebody scrolls by hand. */
export function turnPages() {
  let touched = -Infinity;
  for (const name of ["wheel", "pointerdown", "keydown"]) {
    addEventListener(name, () => (touched = performance.now()), { passive: true });
  }
  setInterval(() => {
    if (performance.now() - touched < READING_MS) return;
    const isAtEnd = scrollY + innerHeight >= document.documentElement.scrollHeight - 1;
    scrollTo(0, isAtEnd ? 0 : scrollY + 0.8 * innerHeight);
  }, PAGE_MS);
}
