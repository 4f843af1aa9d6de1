// The drivers' board: which car comes to which port, and when. It has no controls.

import { $, html, setAttribute, setText, showList } from "./dom.js";
import { fit, turnPages } from "./fit.js";
import { icon, showTag } from "./icons.js";
import { connect } from "./link.js";
import { duration, timeOfDay } from "./words.js";

const PURPOSES = { park: "Drop-off", retrieve: "Pick-up" };

const due = (request) =>
  request.state === "waiting" ? request.arrived : (request.eta ?? Number.MAX_VALUE);

function when({ state, kind, eta }, now) {
  if (state === "waiting")
    return { text: kind === "park" ? "Drive on" : "Ready", tone: "good", sign: "check" };
  if (eta === null) return { text: "Please wait", tone: "none" };
  // A figure that changes every second is hard to read from afar, and no truer.
  const rounded = duration(5 * Math.max(Math.ceil((eta - now) / 5), 1));
  return { text: state === "queued" ? `about ${rounded}` : rounded, tone: "none" };
}

function createRow({ vehicle, kind }) {
  const purpose = html(
    "span",
    {},
    html("span", { class: "dot", "data-tone": kind }, icon(kind)),
    html("span", {}, PURPOSES[kind]),
  );
  const cell = (child) => html("td", {}, child);
  return html(
    "tr",
    {},
    ...[html("bdi", {}, vehicle), purpose, html("b"), html("span", { class: "tag" })].map(cell),
  );
}

function show({ open, status }) {
  const awaited = open.filter((request) => request.kind in PURPOSES && !request.confirmed);
  awaited.sort((a, b) => due(a) - due(b));
  showList(
    $("#arrivals"),
    awaited,
    ({ id }) => id,
    createRow,
    (row, request) => {
      setAttribute(row, "data-state", request.state);
      setText($("b", row), request.port || "–");
      showTag($(".tag", row), when(request, status.time));
    },
  );
  $("#nobody").hidden = awaited.length > 0;
  $("#halted").hidden = status.mode === "running";
  setText($("#clock"), timeOfDay(Date.now() / 1000));
  const content = JSON.stringify([awaited.map(({ id }) => id), status.mode]);
  if (content !== fitted) refit();
  fitted = content;
}

let fitted = "";
const refit = () => fit($("table"));

addEventListener("resize", refit);
turnPages();
connect({ onGarage: show, onOutage: refit });
