const START = Date.UTC(2031, 2, 3, 12);
let now = START;

/** The time for msync and the server alike. Only steps and pauses move it much, so a slow machine changes nothing. */
export const clock = {
  // No two readings are equal, as on a real clock between two requests.
  read: () => now++,
  advance(ms) {
    now += Math.ceil(ms);
  },
  reset() {
    now = START;
  },
};
