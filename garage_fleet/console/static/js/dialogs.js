// Questions to the operator, and short notices.

import { guardAgainstShift } from "./aim.js";
import { $, html } from "./dom.js";
import { icon } from "./icons.js";

const NOTICE_MS = 4000;
const ERROR_MS = 12000;

/** Resolve to the values of the `fields`, or to null if the operator backs out. */
export function ask({ title, text, action, fields = [], isGrave = false }) {
  const back = html("button", { type: "button", onclick: () => dialog.close() }, "Back");
  const go = html("button", { class: isGrave ? "stop" : "primary", value: "yes" }, action);
  const form = html(
    "form",
    { method: "dialog" },
    html("h2", {}, title),
    html("p", {}, text),
    html("div", { class: "fields" }, ...fields),
    html("div", { class: "actions" }, back, go),
  );
  const dialog = html("dialog", { "aria-label": title }, form);
  // A click outside closes it, so the emergency stop is never more than two clicks away.
  dialog.addEventListener("pointerdown", (event) => event.target === dialog && dialog.close());
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      resolve(dialog.returnValue === "yes" ? Object.fromEntries(new FormData(form)) : null);
      dialog.remove();
    });
  });
}

export function notify(text, { isError = false } = {}) {
  const dismiss = () => guardAgainstShift(() => toast.remove());
  const toast = html(
    "p",
    { class: "toast", "data-tone": isError ? "bad" : "plain", onclick: dismiss },
    icon(isError ? "alert" : "check"),
    html("span", {}, text),
  );
  $("#toasts").append(toast);
  setTimeout(dismiss, isError ? ERROR_MS : NOTICE_MS);
}
