// The selected car, shuttle or cell: how it stands, and what can be done with it.

import * as actions from "./actions.js";
import { showSteadyList } from "./aim.js";
import { $, html, setText, showFacts } from "./dom.js";
import { isDown, sameCell } from "./garage.js";
import { showTag } from "./icons.js";
import { capital, showCell, standing, timeOfDay } from "./words.js";

const STATES = {
  starting: { text: "Starting", tone: "plain", sign: "clock" },
  idle: { text: "At rest", tone: "plain" },
  moving: { text: "Moving", tone: "accent", sign: "play" },
  waiting: { text: "Giving way", tone: "plain", sign: "clock" },
  pinned: { text: "At its port", tone: "good", sign: "check" },
  stopped: { text: "Stopped", tone: "warn", sign: "pause" },
  faulted: { text: "Faulted", tone: "bad", sign: "alert" },
  silent: { text: "Silent", tone: "bad", sign: "alert" },
};

export function showDetails(card, garage, selection, select) {
  const shuttle = garage.shuttles.get(selection?.shuttle);
  const view = shuttle
    ? ofShuttle(garage, shuttle, select)
    : selection?.cell && ofCell(garage, selection.cell);
  card.hidden = !view;
  if (!view) return;
  setText($("h2", card), view.title);
  showTag($(".tag", card), view.tag);
  setText($(".note", card), view.note ?? "");
  showFacts($("dl", card), view.facts);
  // A button never comes to act on something else: that gets a button of its own.
  showSteadyList(
    $(".actions", card),
    view.buttons.filter(Boolean),
    ({ name, on }) => `${name} ${on}`,
    ({ name, kind = "" }) => html("button", { class: kind }, name),
    (button, { act }) => (button.onclick = act),
    JSON.stringify(selection),
  );
}

function ofShuttle(garage, shuttle, select) {
  const { id, vehicle, request, route } = shuttle;
  const awaited = garage.shuttles.get(shuttle.waits_for);
  const place = (cell) => garage.portOn(cell) ?? showCell(cell);
  const isOut = isDown(shuttle);
  return {
    title: vehicle?.id ?? `Shuttle ${id}`,
    tag: STATES[shuttle.state],
    note: shuttle.reason && `${capital(shuttle.reason)}.`,
    facts: {
      Shuttle: vehicle && id,
      Cell: place(shuttle.cell),
      "Waits for": awaited && awaited.id + (awaited.vehicle ? `, with ${awaited.vehicle.id}` : ""),
      Route:
        route.length &&
        `${route.length} ${route.length === 1 ? "move" : "moves"}, to ${place(route.at(-1))}`,
      "May be on": shuttle.holds.length > 1 && shuttle.holds.map(place).join(", "),
      Leaves: vehicle?.departure && timeOfDay(vehicle.departure),
      Request: request && standing(request, garage.status.time),
      Because: request?.reason,
    },
    buttons: [
      isOut && { name: "Restore", kind: "primary", act: () => actions.restore(id) },
      isOut && { name: "Locate…", act: () => actions.locate(shuttle, garage.layout) },
      isOut && { name: "Remove…", act: () => actions.remove(shuttle) },
      vehicle &&
        !request && {
          name: "Retrieve",
          on: vehicle.id,
          kind: isOut ? "" : "primary",
          act: () => actions.retrieve(vehicle.id),
        },
      request?.state === "waiting" && {
        name: "Confirm",
        on: request.id,
        kind: "primary",
        act: () => actions.confirm(request),
      },
      awaited && { name: `Show ${awaited.id}`, act: () => select({ shuttle: awaited.id }) },
      !request && !isOut && !route.length && closing(garage, shuttle.cell),
    ],
  };
}

function ofCell(garage, cell) {
  const among = (cells) => cells.some((other) => sameCell(other, cell));
  const { layout, status } = garage;
  const [port, isPillar] = [garage.portOn(cell), among(layout.blocked)];
  const holder = status.shuttles.find((shuttle) => among(shuttle.holds));
  const kind = isPillar ? "Pillar" : among(layout.spots) ? "Spot" : "Lane";
  const tag = among(status.closed)
    ? { text: "Closed", tone: "warn", sign: "cross" }
    : { text: "Open", tone: "plain" };
  return {
    title: port ? `Port ${port}` : `${kind} ${showCell(cell)}`,
    tag: isPillar ? { text: "", tone: "plain" } : tag,
    note: holder && `Nothing enters it while ${holder.id} may be there.`,
    facts: { Cell: port && showCell(cell) },
    buttons: [!isPillar && closing(garage, cell)],
  };
}

function closing(garage, cell) {
  const isClosed = garage.status.closed.some((other) => sameCell(other, cell));
  return {
    name: isClosed ? "Reopen cell" : "Close cell",
    on: cell,
    act: () => actions.setClosed(cell, !isClosed),
  };
}
