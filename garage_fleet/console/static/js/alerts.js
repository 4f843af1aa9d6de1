// What needs the operator: the emergency stop, the garage's warnings, and shuttles out of service.

import { showSteadyList } from "./aim.js";
import { $, html, setText } from "./dom.js";
import { isDown } from "./garage.js";
import { icon } from "./icons.js";

const MOST_SHUTTLES = 3;

export function showAlerts(list, { status }, select) {
  const down = status.shuttles.filter(isDown);
  const alerts = status.warnings.map((text) => ({ tone: "warn", title: "Warning.", text }));
  if (status.mode === "stopped") {
    alerts.unshift({
      tone: "bad",
      title: "The emergency stop is set.",
      text: "Nothing moves until you resume.",
    });
  }
  for (const { id, state, reason } of down.slice(0, MOST_SHUTTLES)) {
    alerts.push({ tone: "bad", title: `${id} is ${state}:`, text: reason, shuttle: id });
  }
  if (down.length > MOST_SHUTTLES) {
    alerts.push({
      tone: "bad",
      title: `And ${down.length - MOST_SHUTTLES} more,`,
      text: "marked on the floor.",
    });
  }
  const create = ({ tone, shuttle }) => {
    const show = html(
      "button",
      { "aria-label": `Show ${shuttle}`, onclick: () => select({ shuttle }) },
      "Show",
    );
    const words = html("p", {}, html("strong"), " ", html("span"));
    return html(
      "li",
      { "data-tone": tone },
      html("span", { class: "dot" }, icon("alert")),
      words,
      shuttle ? show : "",
    );
  };
  const keyOf = ({ tone, title, text, shuttle }) => shuttle ?? (tone === "warn" ? text : title);
  showSteadyList(list, alerts, keyOf, create, (alert, { title, text }) => {
    setText($("strong", alert), title);
    setText($("p span", alert), text);
  });
}
