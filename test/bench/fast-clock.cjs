// Loaded with --require. The program's clock and its pauses run SPEED times as fast; time limits on requests do not.
const timers = require("node:timers/promises");

const speed = Number(process.env.SPEED);
const [realNow, pause] = [Date.now, timers.setTimeout];
let [now, lastLook] = [realNow(), realNow()];
Date.now = () => {
  const passed = realNow() - lastLook;
  lastLook += passed;
  // A machine that stalls for a second would otherwise seem to have slept.
  now += Math.min(passed, 200) * speed;
  return now;
};
timers.setTimeout = (ms, ...rest) => pause(ms / speed, ...rest);
