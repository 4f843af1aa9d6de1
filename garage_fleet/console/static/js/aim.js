// Keeps what the operator aims at in its place. If it does move, the click goes to nothing else.

import { showList } from "./dom.js";

const LINGER_MS = 4000; // For a finger, which gives no sign that it is coming.
const IDLE_MOUSE_MS = 60000;
const REACTION_MS = 1000;

let heldUntil = 0;
const lingering = new WeakMap();
const guards = new WeakMap();

export function watchPointer() {
  const onPointer = ({ target, pointerType = "mouse" }) => {
    const isMouse = pointerType === "mouse";
    if (target.closest?.("aside")) {
      heldUntil = performance.now() + (isMouse ? IDLE_MOUSE_MS : LINGER_MS);
    } else letGo();
  };
  const letGo = () => (heldUntil = Math.min(heldUntil, performance.now() + REACTION_MS));
  for (const name of ["pointermove", "pointerdown", "wheel"]) {
    document.addEventListener(name, onPointer, { passive: true });
  }
  document.documentElement.addEventListener("mouseleave", letGo);
  document.addEventListener("click", ignoreStrayClick, { capture: true });
  document.addEventListener("keydown", (event) => {
    if (event.repeat && event.key === "Enter") event.preventDefault();
  });
}

/**
 * Like `showList`, but new items go last, and one that is gone keeps its place, marked `gone`:
 * for some seconds, and for as long as the pointer is near. A new `topic` starts the list afresh.
 */
export function showSteadyList(parent, items, keyOf, create, update, topic = "") {
  const now = performance.now();
  if (lingering.get(parent)?.topic !== topic) lingering.set(parent, { topic, slots: new Map() });
  const { slots } = lingering.get(parent);
  for (const slot of slots.values()) slot.goneAt ??= now;
  for (const item of items) slots.set(topic + keyOf(item), { item, goneAt: null });
  for (const [key, slot] of slots) {
    if (slot.goneAt !== null && now > Math.max(slot.goneAt + LINGER_MS, heldUntil))
      slots.delete(key);
  }
  showList(
    parent,
    [...slots],
    ([key]) => key,
    ([, { item }]) => create(item),
    (child, [, { item, goneAt }]) => {
      child.classList.toggle("gone", goneAt !== null);
      update(child, item);
    },
  );
}

/** Make a change to the page. A button that it puts where another was takes no click for a moment. */
export function guardAgainstShift(change) {
  const before = targets();
  change();
  const after = targets();
  const left = [...before].filter(([target, box]) => !isSameBox(box, after.get(target)));
  for (const [button, box] of after) {
    if (!button.matches("button:not(#stop, #pause)")) continue;
    if (left.some(([other, place]) => other !== button && overlap(box, place))) guard(button);
  }
}

function guard(button) {
  button.setAttribute("aria-disabled", "true");
  clearTimeout(guards.get(button));
  guards.set(
    button,
    setTimeout(() => button.removeAttribute("aria-disabled"), REACTION_MS),
  );
}

function ignoreStrayClick(event) {
  const button = event.target.closest("aside button, dialog button, #pause, #resume");
  // The second half of a double click may meet what the first half brought up. A key has no detail.
  if (button && event.detail > (button.hasAttribute("aria-disabled") ? 0 : 1)) {
    event.preventDefault();
    event.stopPropagation();
  }
}

/** Return the box of everything on the screen that takes a click. */
function targets() {
  const screen = new DOMRect(0, 0, innerWidth, innerHeight);
  return new Map(
    [...document.querySelectorAll("header button, aside button, .toast")]
      .map((target) => [target, target.getBoundingClientRect()])
      .filter(([it, box]) => overlap(box, screen) && getComputedStyle(it).visibility !== "hidden"),
  );
}

const overlap = (a, b) =>
  a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
const isSameBox = (a, b) => b && Math.abs(a.left - b.left) + Math.abs(a.top - b.top) < 1;
