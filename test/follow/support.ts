import fs from "node:fs";
import { onTestFinished, vi } from "vitest";
import { interfering, setUpSynced } from "../support/index.ts";
import { PATIENCE_MS } from "../support/patience.ts";
import { Streaming } from "../support/server/streaming.ts";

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

/** A synced account on a server that streams, with the clock stopped. */
export async function setUpStreaming(options) {
  const context = await setUpSynced(options);
  return { ...context, streaming: new Streaming(context.server), pass: stopClock(context) };
}

/** Starts `sync --follow`. `round(reason)` waits for the next round with that reason, and gives its line. */
export function startFollowing(user, flags = "") {
  const run = start(user, `sync --follow --json --verbose --retries 1 ${flags}`);
  const rounds = () =>
    run.output.stdout
      .split("\n")
      .slice(0, -1)
      .map((line) => JSON.parse(line))
      .map(({ accounts: [report], ...facts }) => ({ ...facts, ...report }));
  let seen = 0;
  const round = async (reason) => {
    const find = () => rounds().findIndex(({ reasons }, index) => index >= seen && reasons.includes(reason));
    await run.sees(() => find() >= 0);
    seen = find() + 1;
    return rounds()[seen - 1];
  };
  return { ...run, rounds, round };
}

/** Resolves once it listens, and has caught up. */
export async function startListening({ user, server }, flags) {
  const run = startFollowing(user, flags);
  await run.round("stream");
  server.requests.length = 0;
  return run;
}

/** The last part of each path that the server was asked for since the last call. */
export function asked(server) {
  return [...new Set(server.requests.splice(0).map(({ url }) => url.pathname.split("/").pop()))].sort();
}
