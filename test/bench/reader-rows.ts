// The reader on a pseudo-terminal of 100 by 40, which script(1) provides.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { listOf } from "./lists.ts";
import { check, median, withUser } from "./measure.ts";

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

export async function readerRows({ msync }, report) {
  for (const [size, bytes] of [
    ["1 MB", 1e6],
    ["1 GB", 1e9],
  ]) {
    await withUser(msync, async (user) => {
      user.addAccount("example.test", "token");
      user.env.NODE_EXTRA_CA_CERTS = "";
      // Every post has an id of its own. Some reply to one that no list holds, so all of the list is searched meanwhile.
      const block = listOf(2000).replace(/^(status id: (\d+7)\n.*\n.*\n)/gm, "$1reply to: 404$2\n");
      for (let copy = 1000; (copy - 1000) * block.length < bytes; copy++) {
        fs.appendFileSync(
          user.path("home.list"),
          block.replace(/^(status id|original id|reply to): /gm, `$1: ${copy}`),
        );
      }
      const starts = [];
      for (let run = 0; run < 9; run++) {
        const reader = startReader(user);
        starts.push((await reader.shows(/\? help/)).ms);
        await reader.quit();
      }
      report(`tui, ${size} unread: first screen`, "msync", { ms: median(starts) });
      const reader = startReader(user);
      await reader.shows(/\? help/);
      report(`tui, ${size}: j`, "msync", await timeKeys(reader, KEYS, "j", /▌/));
      report(`tui, ${size}: f`, "msync", await timeKeys(reader, 40, "f", /: fav\./));
      const search = await reader.shows(/Nothing found/, "/nadelohr\r");
      report(`tui, ${size}: search to the end`, "msync", { s: search.ms / 1000 });
      report(`tui, ${size}: all of the above`, "msync", { MB: await reader.quit() });
      check("a position is saved", JSON.parse(user.read("read.json")).marks["home.list"].offset > 0, true);
    });
  }
}
