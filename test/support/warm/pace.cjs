// Time in a warm process. The simulated server lives in the test's process, which a busy machine can hold up for
// any length of time. So a wait here is over only when that process has had its turns too.
const timers = require("node:timers/promises");

const PAUSE_DIVISOR = 100;
const TURNS_PER_WAIT = 5;
const waiting = [];

process.on("message", (message) => message === "pong" && waiting.shift()());

/** Each answer shows that both processes have been round their event loops, and have read their sockets. */
async function letServerRun() {
  for (let turn = 0; turn < TURNS_PER_WAIT; turn++) {
    await new Promise((resolve) => {
      waiting.push(resolve);
      process.send("ping");
    });
  }
}

// The program pauses before it tries again, polls or looks a second time. The clock is not moved, so a wait for a
// moment, such as the end of a rate limit, still takes until then.
const pause = timers.setTimeout;
timers.setTimeout = async (ms, ...rest) => {
  await letServerRun();
  return pause(exports.keepsPauses ? ms : ms / PAUSE_DIVISOR, ...rest);
};

// The watchdog counts the ticks of an interval. With this, a request times out only if the server had the chance
// to answer and did not take it.
const real = { setInterval, clearInterval };
const stopped = new WeakSet();
globalThis.setInterval = (tick, ms) => {
  let isDue = false;
  const timer = real.setInterval(async () => {
    if (isDue) return;
    isDue = true;
    await letServerRun();
    isDue = false;
    if (stopped.has(timer)) return;
    timer.refresh();
    tick();
  }, ms);
  return timer;
};
globalThis.clearInterval = (timer) => {
  if (timer) stopped.add(timer);
  real.clearInterval(timer);
};
