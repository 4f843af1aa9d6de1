// The open requests, oldest first so that no button moves about, and those that ended lately.

import * as actions from "./actions.js";
import { showSteadyList } from "./aim.js";
import { $, html, setAttribute, setText, showList } from "./dom.js";
import { icon } from "./icons.js";
import { standing, subject } from "./words.js";

const MOST_OPEN = 200;
const MOST_ENDED = 20;

export function showRequests(garage, select) {
  const { open, ended, status } = garage;
  const endings = new Map(ended.map((request) => [request.id, request]));
  const update = (row, last) => {
    const request = endings.get(last.id) ?? last;
    setAttribute(row, "data-state", request.state);
    setText($(".standing", row), standing(request, status.time));
    setText($(".reason", row), request.reason);
    setAttribute($(".news", row), "title", request.reason);
    $(".confirm", row).onclick = () => actions.confirm(request);
    $(".cancel", row).onclick = () => actions.cancel(request);
    $(".subject", row).onclick = () => request.shuttle && select({ shuttle: request.shuttle });
  };
  const shown = open.filter((request, place) => place < MOST_OPEN || request.state !== "queued");
  showSteadyList($("#open-requests"), shown, ({ id }) => id, createRow, update);
  showList(
    $("#ended-requests"),
    ended.slice(-MOST_ENDED).reverse(),
    ({ id }) => id,
    createRow,
    update,
  );
  const part = shown.length < open.length ? `, ${shown.length} shown` : "";
  setText($("#request-count"), open.length ? `${open.length} open${part}` : "");
  $("#no-requests").hidden = $("#open-requests").children.length > 0;
  $("#ended-title").hidden = !ended.length;
}

function createRow(request) {
  const { id, kind } = request;
  const name = subject(request);
  const remark = [kind !== "shuffle" && kind, request.priority && "priority"]
    .filter(Boolean)
    .join(", ");
  return html(
    "li",
    { title: id },
    html("span", { class: "dot", "data-tone": kind }, icon(kind)),
    html(
      "button",
      { class: "subject" },
      html("span", {}, html("bdi", {}, name), " ", html("span", { class: "kind" }, remark)),
    ),
    html(
      "p",
      { class: "news" },
      html("span", { class: "standing" }),
      html("span", { class: "reason" }),
    ),
    html("button", { class: "confirm primary", "aria-label": `Confirm ${name}` }, "Confirm"),
    html(
      "button",
      { class: "cancel quiet", "aria-label": `Cancel ${name}`, title: "Cancel" },
      icon("cross"),
    ),
  );
}
