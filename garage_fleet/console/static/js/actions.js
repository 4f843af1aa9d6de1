// All that the operator can ask of the garage. What is hard to undo is asked about first.

import { post, request } from "./api.js";
import { ask, notify } from "./dialogs.js";
import { html } from "./dom.js";

/** Resolve to the answer if the garage accepted. The operator is told of a refusal or a warning. */
async function send(failure, name, fields = {}) {
  try {
    const answer = await (await post(name, fields)).json();
    if (answer.warning) notify(`Warning: ${answer.warning}`, { isError: true });
    return answer;
  } catch (error) {
    notify(`${failure}: ${error.message}`, { isError: true });
    return false;
  }
}

export const park = (fields) => send("Not parked", "park", fields);
export const retrieve = (vehicle_id) => send("Not retrieved", "retrieve", { vehicle_id });
export const pause = () => send("Not paused", "pause");
export const emergencyStop = () => send("The emergency stop is NOT confirmed", "emergency_stop");
export const setClosed = (cell, closed) => send("Not changed", "set_closed", { cell, closed });

export async function confirm({ id, kind, shuttle, port }) {
  const question = {
    title: `Has ${shuttle} been taken off the floor?`,
    text: `It leaves the fleet, and other shuttles will drive onto ${port}.`,
    action: "It is off the floor",
    isGrave: true,
  };
  if (kind !== "leave" || (await ask(question))) await send("Not confirmed", "confirm", { id });
}

export async function cancel({ id, kind, state, vehicle, shuttle, port }) {
  const load = kind === "park" || !vehicle ? "be empty" : `carry ${vehicle} still`;
  const question = {
    title: `Send ${shuttle} away from ${port}?`,
    text: `It drives off at once, and is taken to ${load}. Make sure of that, and that everybody is clear of it.`,
    action: "Cancel the request",
    isGrave: true,
  };
  if (state !== "waiting" || (await ask(question))) await send("Not cancelled", "cancel", { id });
}

export async function resume(mode) {
  const question = {
    title: "Lift the emergency stop?",
    text: "The shuttles will move again at once. Make sure that nobody is on the floor.",
    action: "Lift the stop",
  };
  if (mode !== "stopped" || (await ask(question))) await send("Not resumed", "resume");
}

export async function shuffle() {
  const methods = html(
    "select",
    { name: "method" },
    html("option", { value: "column" }, "Each column (fewer moves)"),
    html("option", { value: "rubik" }, "The whole garage"),
  );
  const answer = await ask({
    title: "Shuffle into the order of departure?",
    text: "Cars that leave first move to the front. Other requests are still served first.",
    action: "Start the shuffle",
    fields: [html("label", {}, "Sort", methods)],
  });
  if (answer) await send("Not shuffled", "shuffle", answer);
}

export async function restore(shuttle_id) {
  const answer = await send("Not restored", "restore", { shuttle_id });
  if (answer && !answer.warning) {
    notify(`${shuttle_id} goes back into service once it has said where it stands.`);
  }
}

export async function locate(shuttle, layout) {
  const field = (label, name, value, count) =>
    html(
      "label",
      {},
      label,
      html("input", { name, value, type: "number", min: 0, max: count - 1, required: "" }),
    );
  const answer = await ask({
    title: `Where is ${shuttle.id}?`,
    text: "Go and look. It must stand straight on the centre of this cell: the other shuttles will drive by your word.",
    action: "It is there",
    fields: [
      field("Row", "row", shuttle.cell[0], layout.rows),
      field("Column", "col", shuttle.cell[1], layout.cols),
    ],
  });
  if (!answer) return;
  const cell = [Number(answer.row), Number(answer.col)];
  if (await send("Not located", "locate", { shuttle_id: shuttle.id, cell })) {
    notify(`${shuttle.id} is on row ${cell[0]}, column ${cell[1]}.`);
  }
}

export async function remove({ id, vehicle }) {
  const load = vehicle ? `, and ${vehicle.id} leaves the garage with it` : "";
  const answer = await ask({
    title: `Has ${id} been taken off the floor?`,
    text: `Other shuttles will drive through where it stood${load}.`,
    action: "It is off the floor",
    isGrave: true,
  });
  if (answer && (await send("Not removed", "remove", { shuttle_id: id }))) {
    notify(`${id} has left the fleet.`);
  }
}

export async function exportHistory() {
  try {
    const href = URL.createObjectURL(await (await request("history.csv")).blob());
    html("a", { href, download: "history.csv" }).click();
    URL.revokeObjectURL(href);
  } catch (error) {
    notify(`Not exported: ${error.message}`, { isError: true });
  }
}
