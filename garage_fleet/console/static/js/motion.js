// Smooth poses from sparse ones. It shows the recent past, between two poses that were measured,
// and never guesses ahead: a shuttle that has stopped is not drawn rolling on.

const DELAY = 0.35; // Seconds: one report and one frame, and a margin for late ones.
const LONGEST_STEP = 0.25; // A pose that comes later than this follows a rest.
const DRIFT = 0.001; // Seconds a frame by which the two clocks may part.

const seconds = () => performance.now() / 1000;

export class Motion {
  #trails = new Map();
  #offset = -Infinity;

  take({ now, poses }, isFirst) {
    if (isFirst) {
      this.#trails.clear();
      this.#offset = -Infinity;
    }
    // The frame that came fastest tells the server's time best.
    this.#offset = Math.max(now - seconds(), this.#offset - DRIFT);
    for (const [shuttle, pose] of Object.entries(poses)) {
      const trail = this.#trails.get(shuttle);
      if (!pose) this.#trails.delete(shuttle);
      else if (!trail) this.#trails.set(shuttle, [pose]);
      else {
        const [x, y, yaw, since] = trail.at(-1);
        if (pose[3] - since > LONGEST_STEP) trail.push([x, y, yaw, pose[3] - LONGEST_STEP]);
        trail.push(pose);
        this.#forget(trail);
      }
    }
  }

  /** Return `[x, y, yaw]` in the frame `map`, or undefined if the shuttle gives none. */
  poseOf(shuttle) {
    const trail = this.#trails.get(shuttle);
    if (!trail) return undefined;
    const time = this.#forget(trail);
    const [from, to] = trail;
    if (!to || time <= from[3]) return from;
    const share = (time - from[3]) / (to[3] - from[3]);
    const turn = Math.atan2(Math.sin(to[2] - from[2]), Math.cos(to[2] - from[2]));
    return [
      from[0] + share * (to[0] - from[0]),
      from[1] + share * (to[1] - from[1]),
      from[2] + share * turn,
    ];
  }

  /** Drop the poses that have been passed, and return the time that is shown. */
  #forget(trail) {
    const time = seconds() + this.#offset - DELAY;
    while (trail.length > 1 && trail[1][3] <= time) trail.shift();
    return time;
  }
}
