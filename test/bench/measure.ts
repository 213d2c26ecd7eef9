import fs from "node:fs";
import { certificates } from "../support/certificates.ts";
import { SimulatedServer } from "../support/server/index.ts";
import { Shaper } from "../support/shaper.ts";
import { User } from "../support/user.ts";
import { realisticPost, USUAL_HEADERS } from "./realistic.ts";

export const median = (values) => values.toSorted((one, other) => one - other)[values.length >> 1];

export const medians = (runs) =>
  Object.fromEntries(Object.keys(runs[0]).map((key) => [key, median(runs.map((figures) => figures[key]))]));

/**
 * Reports the medians of `count` runs for each contestant. They take turns, so that a change in the machine's speed
 * hits all alike. One run is enough for those that are not msync, which are many times slower or faster.
 */
export async function reportInTurns(report, work, contestants, count, measureOne) {
  const runs = Object.fromEntries(Object.keys(contestants).map((name) => [name, []]));
  for (let run = 0; run < count; run++) {
    for (const [name, command] of Object.entries(run === 0 ? contestants : ownOf(contestants))) {
      runs[name].push(await measureOne(command));
    }
  }
  for (const name of Object.keys(runs)) report(work, name, medians(runs[name]));
}

/** This build, and the release that it is compared with, if any. */
export const ownOf = ({ msync, release }) => ({ msync, ...(release && { release }) });

/** A user of `command`, with the folder where the original would look too. Everything is cleared up afterwards. */
export async function withUser(command, work) {
  const user = new User();
  user.command = command;
  user.accounts = `${user.home}/.config/msync/msync_accounts`;
  const { authority } = certificates();
  Object.assign(user.env, {
    MSYNC_HOME: user.accounts,
    NODE_EXTRA_CA_CERTS: authority,
    SSL_CERT_FILE: authority,
    CURL_CA_BUNDLE: authority,
  });
  const opened = [];
  /** Adds an account on a server of its own, behind a shaper that does not delay yet. */
  const addServer = async ({
    name = user.account,
    offersHttp2 = true,
    flavour,
    known = 3,
    settings,
  } = {}) => {
    const server = await SimulatedServer.start({
      flavour,
      tls: certificates(),
      offersHttp2,
      quirks: { homeCap: Infinity },
    });
    const shaper = await Shaper.start(server.port);
    opened.push(server, shaper);
    server.extraHeaders = USUAL_HEADERS;
    const { world } = server;
    const start = Date.now() - 86_400_000;
    const arrive = (count) =>
      Array.from({ length: count }, () => realisticPost(world, start + world.statuses.length * 100));
    for (const post of arrive(known)) {
      world.notify("status", post.author.name, post);
      world.bookmark(post.boostOf ?? post);
    }
    user.addAccount(`127.0.0.1:${shaper.port}`, world.issueToken("me"), { name, settings });
    return { server, world, shaper, arrive, name };
  };
  try {
    return await work(user, addServer);
  } finally {
    for (const item of opened) item.close();
    user.remove();
  }
}

/** Wall time, CPU time and peak memory of one command, the last two by GNU time. */
export async function measure(user, words, expectedCode = 0) {
  const started = performance.now();
  const { code, stdout, stderr } = await user.exec([
    "/usr/bin/time",
    "--quiet",
    "-o",
    "usage",
    "-f",
    "%U %S %M",
    ...user.command,
    ...words,
  ]);
  const wallMs = performance.now() - started;
  if (code !== expectedCode) throw new Error(`${words.join(" ")} exited with ${code}: ${stderr}`);
  const [userSeconds, systemSeconds, kibibytes] = fs
    .readFileSync(`${user.home}/usage`, "utf8")
    .trim()
    .split(" ")
    .map(Number);
  return { wallMs, cpuSeconds: userSeconds + systemSeconds, megabytes: (kibibytes * 1024) / 1e6, stdout };
}

/** A figure counts only if the work was done. */
export function check(what, actual, expected) {
  if (actual !== expected) throw new Error(`${what}: expected ${expected}, got ${actual}`);
}
