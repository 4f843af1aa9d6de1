// Keeps the page connected to the feed, and says so when the link or the garage is down.

import { askForToken, call, openFeed } from "./api.js";
import { $, html } from "./dom.js";
import { Garage } from "./garage.js";
import { icon } from "./icons.js";

const RETRY_MS = 1000;
const PATIENCE_MS = 5000;
const OUTAGES = {
  link: [
    "No link to the console.",
    "What you see is out of date, and shuttles may be moving. Reconnecting…",
  ],
  garage: [
    "The garage is not answering.",
    "Its manager is down or out of reach. What you see is out of date.",
  ],
  start: ["Waiting for the garage.", "Its manager has not been heard yet."],
};

/** Calls `onGarage` with each new status, `onPoses` with each frame, and `onOutage` with true or false. */
export function connect({ onGarage, onOutage, onPoses = () => {} }) {
  let layout = null;
  let outage;

  function showOutage(kind) {
    if (kind === outage) return;
    outage = kind;
    const banner = $("#outage");
    banner.hidden = !kind;
    if (kind) {
      const [headline, detail] = OUTAGES[kind];
      banner.replaceChildren(
        icon("alert"),
        html("p", {}, html("strong", {}, headline), " ", detail),
      );
    }
    document.body.classList.toggle("out-of-date", Boolean(kind));
    onOutage(Boolean(kind));
  }

  function onFrame(frame, isFirst) {
    layout = frame.layout ?? layout;
    showOutage(frame.is_up && layout ? null : layout ? "garage" : "start");
    onPoses(frame, isFirst);
    if (frame.status) onGarage(new Garage(layout, frame.status));
  }

  function open() {
    const socket = openFeed();
    let watchdog = setTimeout(drop, PATIENCE_MS);
    let isFirst = true;

    function askForFrame() {
      if (socket.readyState !== WebSocket.OPEN) return;
      clearTimeout(watchdog);
      watchdog = setTimeout(drop, PATIENCE_MS);
      socket.send("next");
    }

    function drop() {
      clearTimeout(watchdog);
      socket.onopen = socket.onmessage = socket.onclose = null;
      socket.close();
      showOutage("link");
      setTimeout(reconnect, isFirst ? RETRY_MS : 0);
    }

    socket.onopen = askForFrame;
    socket.onclose = drop;
    socket.onmessage = ({ data }) => {
      clearTimeout(watchdog);
      // A hidden page paints nothing, so it asks for nothing.
      requestAnimationFrame(askForFrame);
      onFrame(JSON.parse(data), isFirst);
      isFirst = false;
    };
  }

  // A WebSocket is never told why it was refused, so a plain request goes first.
  async function reconnect() {
    const response = await call("state", { method: "HEAD" }).catch(() => null);
    if (response && response.status !== 401) return open();
    showOutage("link");
    if (response) await askForToken();
    setTimeout(reconnect, RETRY_MS);
  }

  reconnect();
}
