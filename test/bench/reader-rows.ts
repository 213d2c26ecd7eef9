// The commands that use the index. The reader runs on a pseudo-terminal of 100 by 40, which script(1) provides.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { listOf } from "./lists.ts";
import { check, measure, median, medians, withUser } from "./measure.ts";

const KEYS = 300;
/** About as fast as a held key repeats. */
const KEY_PAUSE_MS = 30;

/** Starts the reader. `shows` gives the time until the output has matched, and the bytes that took. */
function startReader(user) {
  const command = `stty cols 100 rows 40; exec /usr/bin/time --quiet -o usage -f %M ${user.command.join(" ")} tui`;
  const child = spawn("script", ["-qefc", command, "/dev/null"], {
    cwd: user.home,
    env: { ...user.env, TERM: "xterm-256color" },
  });
  let output = "";
  child.stdout.on("data", (chunk) => {
    output += chunk;
  });
  const shows = async (pattern, keys = "") => {
    const started = performance.now();
    output = "";
    child.stdin.write(keys);
    while (!pattern.test(output)) await once(child.stdout, "data", { signal: AbortSignal.timeout(120_000) });
    return { ms: performance.now() - started, bytes: Buffer.byteLength(output) };
  };
  const quit = async () => {
    child.stdin.write("\x03");
    check("exit code", (await once(child, "close"))[0], 0);
    return (Number(fs.readFileSync(`${user.home}/usage`, "utf8")) * 1024) / 1e6;
  };
  return { shows, quit };
}

async function timeKeys(reader, count, key, pattern) {
  const answers = [];
  for (let press = 0; press < count; press++) {
    await sleep(KEY_PAUSE_MS);
    answers.push(await reader.shows(pattern, key));
  }
  const times = answers.map(({ ms }) => ms).sort((one, other) => one - other);
  return {
    "ms median": median(times),
    "ms at the 95th percentile": times[Math.floor(0.95 * count)],
    "ms at most": times.at(-1),
    "bytes median": median(answers.map(({ bytes }) => bytes)),
  };
}

/** Every post has an id of its own. Some reply to one that no list holds. */
function writeHome(user, entries) {
  const block = listOf(1000).replace(/^(status id: (\d+7)\n.*\n.*\n)/gm, "$1reply to: 404$2\n");
  for (let copy = 1000; copy < 1000 + entries / 1000; copy++) {
    const renumbered = block.replace(/^(?:status id|original id|reply to): |\/statuses\//gm, `$&${copy}`);
    fs.appendFileSync(user.path("home.list"), renumbered);
  }
  fs.appendFileSync(user.path("home.list"), "status id: 1\nbody: Nädelöhr 東京\n--------------\n");
}

async function commandRow(user, words, runs) {
  const all = [];
  for (let run = 0; run < runs; run++) all.push(await measure(user, words));
  const found = all[0].stdout.match(/^status id: /gm)?.length ?? 0;
  return { ...medians(all.map(({ wallMs, megabytes }) => ({ ms: wallMs, MB: megabytes }))), found };
}

export async function readerRows({ msync }, report) {
  for (const entries of [3000, 1_000_000]) {
    await withUser(msync, async (user) => {
      const row = (work, figures) => report(`${entries} unread: ${work}`, "msync", figures);
      user.addAccount("example.test", "token");
      user.env.NODE_EXTRA_CA_CERTS = "";
      writeHome(user, entries);
      row("the first show", await commandRow(user, ["show", "1"], 1));
      row("the first search", await commandRow(user, ["search", "nadelohr"], 1));
      const { stdout } = await user.exec(["du", "-sb", user.path("home.list"), user.env.XDG_CACHE_HOME]);
      const [list, index] = stdout.match(/^\d+/gm).map((bytes) => bytes / 1e6);
      row("on disk", { "MB of list": list, "MB of index": index });
      for (const words of ["show 1", "search nadelohr", "search 東京"]) {
        row(words, await commandRow(user, words.split(" "), 9));
      }
      row("search for a word in a third", await commandRow(user, ["search", "cafe"], 1));
      row("read --summary", await commandRow(user, ["read", "--summary"], 1));
      const starts = [];
      for (let run = 0; run < 9; run++) {
        const reader = startReader(user);
        starts.push({ ms: (await reader.shows(/\? help/)).ms, MB: await reader.quit() });
      }
      row("tui, first screen", medians(starts));
      const reader = startReader(user);
      await reader.shows(/\? help/);
      row("tui, j", await timeKeys(reader, KEYS, "j", /▌/));
      row("tui, f", await timeKeys(reader, 40, "f", /: fav\./));
      row("tui, search", { ms: (await reader.shows(/1 post found/, "/nadelohr\r")).ms });
      row("tui, all of the above", { MB: await reader.quit() });
      check("a position is saved", JSON.parse(user.read("read.json")).marks["home.list"].offset > 0, true);
    });
  }
}
