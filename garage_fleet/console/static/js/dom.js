// Builds and updates the page. Text only ever becomes text nodes, so an id is never markup.

export const $ = (selector, within = document) => within.querySelector(selector);

export function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else element.setAttribute(name, value);
  }
  element.append(...children);
  return element;
}

// These two touch nothing that is right already, so a screen reader hears each change once.
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export function setAttribute(element, name, value) {
  if (element.getAttribute(name) !== value) element.setAttribute(name, value);
}

const keys = new WeakMap();

/** Show one child for each item. While its key stays the child does, and with it focus and clicks. */
export function showList(parent, items, keyOf, create, update = () => {}) {
  const wanted = new Map(items.map((item) => [keyOf(item), item]));
  const kept = new Map();
  for (const child of [...parent.children]) {
    if (wanted.has(keys.get(child))) kept.set(keys.get(child), child);
    else child.remove();
  }
  let next = parent.firstElementChild;
  for (const [key, item] of wanted) {
    const child = kept.get(key) ?? create(item);
    keys.set(child, key);
    update(child, item);
    if (child === next) next = next.nextElementSibling;
    else parent.insertBefore(child, next);
  }
}

/** Fill a <dl> from `{term: value}`, leaving out the empty values. */
export function showFacts(list, facts) {
  showList(
    list,
    Object.entries(facts).filter(([, value]) => value),
    ([term]) => term,
    ([term]) => html("div", {}, html("dt", {}, term), html("dd")),
    (row, [, value]) => setText(row.lastChild, value),
  );
}
