// Line icons on a 16 x 16 grid. Each state has one, so that colour is never the only sign.

import { setAttribute, svg } from "./dom.js";

export const ICONS = {
  alert: "M8 3.2v5.6M8 12.3v.1",
  board: "M2.5 3.5h11v8h-11zM5 6.3h6M5 8.8h3.5M6 14h4",
  check: "M3.5 8.5l3 3 6-7",
  clock: "M8 2.5a5.5 5.5 0 1 0 0 11a5.5 5.5 0 0 0 0-11M8 5.2V8l2 1.3",
  cross: "M4 4l8 8M12 4l-8 8",
  download: "M8 2.5V10M5 7.3l3 3 3-3M3 13.5h10",
  leave: "M6.5 3h-3v10h3M7 8h6.5M11 5.5L13.5 8 11 10.5",
  minus: "M3.5 8h9",
  park: "M5.5 13V3H9a3 3 0 0 1 0 6H5.5",
  pause: "M5.7 4v8M10.3 4v8",
  play: "M5 3.3v9.4L12.5 8z",
  plus: "M3.5 8h9M8 3.5v9",
  retrieve: "M4.5 11.5l7-7M5.8 4.5h5.7v5.7",
  search: "M7 2.5a4.5 4.5 0 1 0 0 9a4.5 4.5 0 0 0 0-9M10.5 10.5l3 3",
  shuffle: "M2.5 5h10M10.5 2.8L12.8 5l-2.3 2.2M13.5 11h-10M5.5 8.8L3.2 11l2.3 2.2",
  stop: "M5.6 2h4.8L14 5.6v4.8L10.4 14H5.6L2 10.4V5.6zM5.5 8h5",
};

export function icon(name) {
  const attributes = { class: "icon", viewBox: "0 0 16 16", "aria-hidden": "true" };
  return svg("svg", attributes, svg("path", { d: ICONS[name] }));
}

/** Make an element a tag: an icon and a word, in one of the theme's tones. */
export function showTag(element, { text, tone, sign }) {
  if (element.textContent !== text) element.replaceChildren(...(sign ? [icon(sign)] : []), text);
  setAttribute(element, "data-tone", tone);
}

export function addIcons() {
  for (const element of document.querySelectorAll("[data-icon]")) {
    element.prepend(icon(element.dataset.icon));
  }
}
