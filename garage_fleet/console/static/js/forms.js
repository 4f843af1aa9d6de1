// The two things that are typed: a car to park, and an id to find.

import * as actions from "./actions.js";
import { notify } from "./dialogs.js";
import { $, html, showList } from "./dom.js";

export function wireForms(currentGarage, select) {
  const [park, search] = [$("#park"), $("#search")];
  park.addEventListener("submit", async (event) => {
    event.preventDefault();
    const fields = {
      ...Object.fromEntries(new FormData(park)),
      priority: park.elements.priority.checked,
    };
    if (await actions.park(fields)) park.reset();
  });

  const wanted = $("input", search);
  function find() {
    const text = wanted.value.trim();
    if (!text || !currentGarage()) return;
    const found = currentGarage().find(text);
    if (found.length === 1) select({ shuttle: found[0].id });
    else if (found.length)
      notify(`${found.length} cars have “${text}” in their ids; type more.`, { isError: true });
    else notify(`No car or shuttle here is called “${text}”.`, { isError: true });
  }
  search.addEventListener("submit", (event) => {
    event.preventDefault();
    find();
  });
  // A suggestion that is picked from the list, not typed.
  wanted.addEventListener(
    "input",
    ({ inputType }) => [undefined, "insertReplacementText"].includes(inputType) && find(),
  );
}

export function showChoices({ layout, status }) {
  const option = (value) => html("option", { value }, value || "Any");
  showList($("#park select"), ["", ...Object.keys(layout.ports)], String, option);
  showList(
    $("#ids"),
    status.vehicles.map((vehicle) => vehicle.id),
    String,
    option,
  );
}
