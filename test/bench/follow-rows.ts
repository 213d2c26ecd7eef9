// `sync --follow`, over TLS on loopback. Memory is read from /proc.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { Streaming } from "../support/server/streaming.ts";
import { check, median, withUser } from "./measure.ts";

const EVENTS = 10_000;
/** Each batch is one round, so that what a round leaks would show as well. */
const EVENTS_PER_ROUND = 20;
/** An idle hour passes in two minutes: the program's clock and the server's pings run this much faster. */
const SPEED = 30;
const PING_EVERY_MS = 30_000;

async function until(isSo) {
  for (const started = performance.now(); !isSo(); await sleep(2)) {
    if (performance.now() - started > 120_000) throw new Error(`This never came true: ${isSo}`);
  }
}

/** Runs `work` once a follower has caught up. `rounds` grows with the lines that it prints. */
function whileFollowing(command, { hasStream = true, speed }, work) {
  return withUser(command, async (user, addServer) => {
    const context = await addServer();
    const streaming = new Streaming(context.server);
    context.world.quirks.streamingUrl = hasStream ? `wss://127.0.0.1:${context.shaper.port}` : undefined;
    // The simulated Mastodon names a stream there too.
    if (!hasStream) context.world.quirks.missingEndpoints = ["v1/instance"];
    await user.ok("sync");
    const fastClock = `--require ${JSON.stringify(path.join(import.meta.dirname, "fast-clock.cjs"))}`;
    const env = { ...user.env, ...(speed && { NODE_OPTIONS: fastClock, SPEED: speed }) };
    const [program, ...words] = [...command, "sync", "--follow", "--json", "--timeout", "3600"];
    const child = spawn(program, words, { env, stdio: ["ignore", "pipe", "inherit"] });
    const rounds = [];
    createInterface({ input: child.stdout }).on("line", (line) => rounds.push(JSON.parse(line)));
    try {
      await until(() => rounds.some(({ reasons }) => reasons.includes(hasStream ? "stream" : "start")));
      return await work({ ...context, user, streaming, child, rounds });
    } finally {
      child.kill();
      await once(child, "close");
    }
  });
}

async function memoryOverEvents({ user, streaming, arrive, child, rounds }) {
  const megabytes = () =>
    (/VmRSS:\s*(\d+)/.exec(fs.readFileSync(`/proc/${child.pid}/status`, "utf8"))[1] * 1024) / 1e6;
  let [received, counted] = [0, rounds.length];
  const figures = { "MB at the start": megabytes() };
  for (let sent = EVENTS_PER_ROUND; sent <= EVENTS; sent += EVENTS_PER_ROUND) {
    for (const { id, text } of arrive(EVENTS_PER_ROUND))
      streaming.emit("user", "update", { id, content: text.padEnd(4000) });
    await until(() => {
      for (; counted < rounds.length; counted++) received += rounds[counted].accounts[0].received.home ?? 0;
      return received >= sent;
    });
    if (sent % 2500 === 0) figures[`MB after ${sent}`] = megabytes();
  }
  check("entries in home.list", user.ids().length, EVENTS + 3);
  return { ...figures, rounds: rounds.length };
}

async function delayOfSending({ user, world }) {
  const delays = [];
  for (let count = 1; count <= 20; count++) {
    await sleep(300 + 13 * count);
    await user.post(`note${count}`, `Note ${count}`);
    const queuedAt = performance.now();
    await until(() => world.postsBy("me").length === count);
    delays.push(performance.now() - queuedAt);
  }
  return { "ms median": median(delays), "ms at most": Math.max(...delays) };
}

async function idleHour({ shaper, server, streaming, rounds }) {
  const before = { bytes: shaper.bytes, requests: server.requests.length, rounds: rounds.length };
  const pings = setInterval(() => streaming.ping(), PING_EVERY_MS / SPEED);
  const lastTime = () => Date.parse(rounds.at(-1).time);
  // By the program's clock, up to the round at the full hour.
  for (const end = lastTime() + 59 * 60_000; lastTime() < end; ) {
    const { length } = rounds;
    await until(() => rounds.length > length);
  }
  clearInterval(pings);
  const added = rounds.slice(before.rounds);
  check("rounds that were no poll", added.filter(({ reasons }) => reasons.join() !== "poll").length, 0);
  return {
    kB: (shaper.bytes - before.bytes) / 1000,
    requests: server.requests.length - before.requests,
    rounds: added.length,
  };
}

export async function followRows({ msync }, report) {
  const rows = {
    "follow: from queueing to the server": [{}, delayOfSending],
    "follow: memory over 10,000 events": [{ speed: SPEED }, memoryOverEvents],
    "follow: an idle hour with a stream": [{ speed: SPEED }, idleHour],
    "follow: an idle hour without a stream": [{ speed: SPEED, hasStream: false }, idleHour],
  };
  for (const [name, [settings, work]] of Object.entries(rows)) {
    report(name, "msync", await whileFollowing(msync, settings, work));
  }
}
