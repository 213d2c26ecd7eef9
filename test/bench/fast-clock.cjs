// Loaded with --require. The program's clock and its pauses run SPEED times as fast; time limits on requests do not.
const timers = require("node:timers/promises");

const speed = Number(process.env.SPEED);
const [realNow, pause] = [Date.now, timers.setTimeout];
const start = realNow();
Date.now = () => start + (realNow() - start) * speed;
timers.setTimeout = (ms, ...rest) => pause(ms / speed, ...rest);
