// The garage's facts, in words.

export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const showCell = ([row, col]) => `[${row}, ${col}]`;
export const subject = (request) => request.vehicle || request.shuttle || "Shuffle";

export function duration(seconds) {
  const whole = Math.max(Math.round(seconds), 0);
  const minutes = Math.round(whole / 60);
  if (whole < 100) return `${whole} s`;
  if (whole < 300 && whole % 60) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return minutes < 100 ? `${minutes} min` : `${(minutes / 60).toFixed(1)} h`;
}

export function timeOfDay(seconds) {
  const time = new Date(1000 * seconds);
  const isNear = Math.abs(time - Date.now()) < 12 * 3600 * 1000;
  return time.toLocaleString([], { timeStyle: "short", dateStyle: isNear ? undefined : "medium" });
}

/** Say how a request stands, such as "To P2 in 40 s". `now` is on the garage's clock. */
export function standing(request, now) {
  const { state, kind, port, eta } = request;
  const soon = eta === null ? "" : ` in ${duration(Math.max(eta - now, 1))}`;
  if (state === "queued") return soon ? `Queued, at a port${soon}` : "Queued";
  if (state === "waiting") return `Waiting at ${port} for ${duration(now - request.arrived)}`;
  if (state === "moving" && kind === "shuffle")
    return `${Math.round(100 * request.progress)}% done`;
  if (state === "moving" && request.confirmed) return `Moving to a spot${soon && ","}${soon}`;
  if (state === "moving")
    return `${kind === "park" ? "Shuttle" : "Moving"} to ${port}${soon && ","}${soon}`;
  if (state !== "done") return capital(state);
  const did = { park: "Parked", retrieve: "Retrieved", leave: "Left", shuffle: "Done" }[kind];
  if (request.arrived === null) return did;
  return `${did} at ${port}, after a wait of ${duration(request.arrived - request.requested)}`;
}
