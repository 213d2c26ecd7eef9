import fs from "node:fs";
import { onTestFinished, vi } from "vitest";
import { interfering } from "../support/index.ts";
import { PATIENCE_MS } from "../support/patience.ts";

export const until = (isSo) => vi.waitUntil(isSo, { timeout: PATIENCE_MS, interval: 20 });

/** Stops the clock of the user's programs. It moves only by `pass`, and the server's moves with it. */
export function stopClock({ user, world }) {
  let now = Date.now();
  const clockFile = user.save("clock", "");
  const pass = (ms) => {
    now += ms;
    world?.advance(ms);
    fs.utimesSync(clockFile, new Date(now), new Date(now));
  };
  pass(0);
  Object.assign(user.env, interfering({ clockFile }));
  return pass;
}

/** Starts a command in the executable, whose output can be read while it runs. */
export function start(user, words) {
  const running = user.run(words, { executable: true });
  const output = { stdout: "", stderr: "" };
  let hasEnded = false;
  for (const name of Object.keys(output)) {
    running.child[name].on("data", (chunk) => {
      output[name] += chunk;
    });
  }
  running.child.on("close", () => {
    hasEnded = true;
  });
  onTestFinished(() => running.child.kill("SIGKILL"));
  const sees = async (isSo) => {
    await until(() => isSo() || hasEnded);
    if (!isSo()) throw new Error(`msync ${words} ended early:\n${output.stdout}${output.stderr}`);
  };
  return {
    output,
    sees,
    ended: running,
    says: (pattern) => sees(() => pattern.test(output.stderr)),
    stop: (signal = "SIGTERM") => running.child.kill(signal) && running,
  };
}
