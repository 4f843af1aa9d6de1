// Occupancy, and plots of the waits and the throughput of the requests that the status still has.

import { $, setText, showFacts, svg } from "./dom.js";
import { isDown } from "./garage.js";
import { duration } from "./words.js";

const SPANS = [300, 600, 1200, 1800, 3600, 3 * 3600, 6 * 3600, 12 * 3600, 24 * 3600];
const WAITS = [10, 20, 30, 60, 90, 120, 180, 300, 600, 1200, 1800, 3600];
const BARS = 20;
const [LEFT, TOP, BOTTOM] = [40, 7, 17]; // Pixels round a plot, for its labels.

export function showFigures(garage) {
  const now = garage.status.time;
  const done = garage.ended.filter(
    (it) => it.state === "done" && it.arrived !== null && it.kind !== "leave",
  );
  const oldest = Math.min(...done.map((request) => request.requested), now);
  const span = SPANS.find((seconds) => seconds >= now - oldest) ?? SPANS.at(-1);
  const recent = done.filter((request) => now - request.ended < span && request.ended <= now);
  showOccupancy($("#occupancy"), garage);
  showWaits($("#waits"), recent, now, span);
  showThroughput($("#throughput"), recent, now, span, Math.min(now - oldest, span));
}

function headline(card, figure, remark) {
  setText($("strong", card), figure);
  setText($(".muted", card), remark);
}

function showOccupancy(card, { status: { vehicles, shuttles } }) {
  const count = (test) => String(shuttles.filter(test).length);
  const noun = (items, name) => (items.length === 1 ? name : `${name}s`);
  headline(
    card,
    String(vehicles.length),
    `${noun(vehicles, "car")} on ${shuttles.length} ${noun(shuttles, "shuttle")}`,
  );
  $(".meter div", card).style.width = `${(100 * vehicles.length) / (shuttles.length || 1)}%`;
  showFacts($("dl", card), {
    Empty: String(shuttles.length - vehicles.length),
    Moving: count((shuttle) => shuttle.state === "moving"),
    Faults: count(isDown),
  });
}

function showWaits(card, requests, now, span) {
  const waits = requests.map((request) => request.arrived - request.requested);
  const longest = Math.max(...waits, 0);
  if (waits.length) {
    headline(
      card,
      duration(waits.reduce((a, b) => a + b) / waits.length),
      `mean, longest ${duration(longest)}`,
    );
  } else headline(card, "–", "no request done yet");
  const top = WAITS.find((seconds) => seconds >= longest) ?? longest;
  plot(card, span, duration(top), (x, y) =>
    requests.map(({ kind, ended, vehicle }, at) => {
      const shape = kind === "park" ? "M-3-3h6v6h-6z" : "M0-4.2l4.2 7.2h-8.4z";
      const transform = `translate(${x(1 - (now - ended) / span)} ${y(waits[at] / top)})`;
      const title = svg("title", {}, `${kind} ${vehicle}: ${duration(waits[at])}`);
      return svg("path", { class: "mark", "data-tone": kind, d: shape, transform }, title);
    }),
  );
}

function showThroughput(card, requests, now, span, observed) {
  if (requests.length)
    headline(
      card,
      String(Math.round((3600 * requests.length) / Math.max(observed, 1))),
      "requests an hour",
    );
  else headline(card, "–", "no request done yet");
  // Bars keep their place on the clock, so none changes once its time is past.
  const width = span / BARS;
  const counts = new Array(BARS).fill(0);
  for (const { ended } of requests) {
    counts[Math.max(BARS - 1 - (Math.floor(now / width) - Math.floor(ended / width)), 0)] += 1;
  }
  const top = Math.max(...counts, 4);
  setText($(".key", card), `a bar is ${duration(width)}`);
  plot(card, span, String(top), (x, y) =>
    counts.map((count, at) => {
      const bar = {
        x: x(at / BARS) + 1,
        width: Math.max(x(1 / BARS) - x(0) - 2, 1),
        y: y(count / top),
        height: y(0) - y(count / top),
      };
      return svg(
        "rect",
        { class: "column", rx: 1.5, ...bar },
        svg("title", {}, `${count} in ${duration(width)}`),
      );
    }),
  );
}

/** Draw the axes, and `marks(x, y)`, where both turn a share from 0 to 1 into pixels. */
function plot(card, span, top, marks) {
  const drawing = $(".plot", card);
  const { width, height } = drawing.getBoundingClientRect();
  const x = (share) => LEFT + share * (width - LEFT - 4);
  const y = (share) => TOP + (1 - share) * Math.max(height - TOP - BOTTOM, 0);
  const label = (text, at, anchor) =>
    svg("text", { x: at[0], y: at[1], "text-anchor": anchor }, text);
  drawing.replaceChildren(
    svg("path", {
      class: "grid",
      d: [0, 0.5, 1].map((share) => `M${x(0)} ${y(share)}H${x(1)}`).join(""),
    }),
    label(top, [LEFT - 6, y(1)], "end"),
    label("0", [LEFT - 6, y(0)], "end"),
    label(`${duration(span)} ago`, [x(0), height - 6], "start"),
    label("now", [x(1), height - 6], "end"),
    ...marks(x, y),
  );
}
