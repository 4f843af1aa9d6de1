// The operator's page: holds the newest status and the selection, and hands them to the views.

import * as actions from "./actions.js";
import { guardAgainstShift, watchPointer } from "./aim.js";
import { showAlerts } from "./alerts.js";
import { showDetails } from "./details.js";
import { $, setText } from "./dom.js";
import { showFigures } from "./figures.js";
import { Floor } from "./floor.js";
import { showChoices, wireForms } from "./forms.js";
import { addIcons, showTag } from "./icons.js";
import { drawLegend } from "./legend.js";
import { connect } from "./link.js";
import { Motion } from "./motion.js";
import { showRequests } from "./requests.js";

const ZOOM_STEP = 1.5;
const MODES = {
  running: { text: "Running", tone: "good", sign: "play" },
  paused: { text: "Paused", tone: "warn", sign: "pause" },
  stopped: { text: "Stopped", tone: "bad", sign: "stop" },
  unknown: { text: "Unknown", tone: "plain", sign: "alert" },
};

let garage = null;
let selection = null;
let isOutOfDate = true;
let pressed = null;

const motion = new Motion();
const floor = new Floor($("#floor"), motion, select);

function select(next) {
  selection = next;
  show();
}

function selectAndReveal(next) {
  select(next);
  floor.reveal();
  $("#floor").focus({ preventScroll: true });
}

function show() {
  const mode = garage?.status.mode ?? "running";
  showTag($("#mode"), MODES[garage && !isOutOfDate ? mode : "unknown"]);
  swap(...(mode === "running" ? [$("#resume"), $("#pause")] : [$("#pause"), $("#resume")]));
  if (!garage) return;
  setText($("#namespace"), garage.layout.namespace);
  document.title = `${garage.layout.namespace} · ${$("#mode").textContent}`;
  floor.show(garage, selection);
  showDetails($("#details"), garage, selection, selectAndReveal);
  showAlerts($("#alerts"), garage, selectAndReveal);
  showRequests(garage, selectAndReveal);
  showChoices(garage);
  showFigures(garage);
}

/** The focus follows only our own press: after somebody else's, Enter would do the opposite. */
function swap(gone, shown) {
  shown.hidden = false;
  if (pressed === gone) {
    if (document.activeElement === gone) shown.focus();
    pressed = null;
  }
  gone.hidden = true;
}

function onKey(event) {
  if ($("dialog")) return;
  if (event.key === "Escape") {
    if ($("#details").contains(event.target)) $("#floor").focus();
    select(null);
  } else if (event.key === "/" && !event.target.matches("input")) {
    event.preventDefault();
    $("#search input").select();
  } else if (event.key === "Enter" && event.target === $("#floor")) {
    event.preventDefault();
    $("#details .actions button:not(.gone)")?.focus();
  }
}

addIcons();
drawLegend($("#legend"));
wireForms(() => garage, selectAndReveal);
document.addEventListener("keydown", onKey);
watchPointer();
$("header").addEventListener("click", ({ target }) => (pressed = target.closest("button")));
$("#stop").onclick = actions.emergencyStop;
$("#pause").onclick = actions.pause;
$("#resume").onclick = () => actions.resume(garage.status.mode);
$("#shuffle").onclick = actions.shuffle;
$("#export").onclick = actions.exportHistory;
$("#zoom-in").onclick = () => floor.zoom(ZOOM_STEP);
$("#zoom-out").onclick = () => floor.zoom(1 / ZOOM_STEP);
$("#details .dismiss").onclick = () => select(null);

connect({
  onPoses: (frame, isFirst) => motion.take(frame, isFirst),
  onGarage(next) {
    garage = next;
    guardAgainstShift(show);
  },
  onOutage(isOut) {
    isOutOfDate = isOut;
    guardAgainstShift(show);
  },
});
