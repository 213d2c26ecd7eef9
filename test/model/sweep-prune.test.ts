import fs from "node:fs";
import { expect, test } from "vitest";
import { DAY, interfering, setUp } from "../support/index.ts";
import { daysAgo, PRUNE, snapshot } from "../support/prune.ts";

const READINGS = ["read home --peek", "read notifications --peek", "read mentions --peek"];
const KEPT = ["direct", "young", "unread"];
const bodiesIn = (text) => [...text.matchAll(/^body: (?:@\S+ )?(.*)$/gm)].map(([, body]) => body);

/** Old and young, read and unread entries in two lists, with media, a thread, a journal and a hook. */
async function prepare() {
  const context = await setUp({ settings: { media: "all", sync_markers: "true" } });
  const { user, world } = context;
  let at = world.now() - 200 * DAY;
  const add = (text, { type = "mention", ...details } = {}) => {
    const upload = { id: `f${++world.sequence}`, bytes: Buffer.from(text) };
    world.media.set(upload.id, upload);
    const post = world.post("wren", `@me ${text}`, { at: ++at, media: [upload], ...details });
    world.notify(type, "wren", post, { time: post.time });
    return post;
  };
  user.save(user.path("hooks/on-notification"), `#!/bin/sh\necho ran >> "${user.home}/ran"\n`, 0o700);
  const first = add("old @bo", { visibility: "private" });
  add("direct", { visibility: "direct" });
  await user.ok(["queue", "context", first.id]);
  await user.ok("sync");
  fs.utimesSync(user.path(`fetched/${first.id}.list`), daysAgo(100), daysAgo(100));
  add("old 2");
  add("young", { at: world.now() - DAY });
  await user.ok("sync");
  // No id leads to a position that stands after a note.
  fs.appendFileSync(user.path("notifications.list"), "Answer these\n--------------\n");
  await user.ok("read");
  add("unread", { at: world.now() - DAY / 2 });
  await user.ok("sync");
  return context;
}

test.each([
  ["prune", PRUNE],
  ["a sync that prunes", "sync"],
])("%s, killed after every write, keeps each entry once and the position", async (name, command) => {
  const { user, server, world } = await prepare();
  const sweep = { trace: `${user.home}/trace`, claims: `${user.home}/claims` };
  fs.mkdirSync(sweep.claims);
  const unread = [];
  for (const reading of READINGS) unread.push(await user.ok(reading));
  expect(unread.map(bodiesIn)).toEqual([["unread"], ["unread"], ["unread"]]);
  const hookRuns = fs.readFileSync(`${user.home}/ran`, "utf8");
  const kept = ["home.list", "notifications.list"].map((file) =>
    bodiesIn(user.read(file)).filter((body) => KEPT.includes(body)),
  );
  expect([kept[1], user.read("mentions.jsonl") !== ""]).toEqual([KEPT, true]);
  fs.cpSync(user.path(), `${user.home}/start`, { recursive: true, preserveTimestamps: true });
  let kills = 0;
  for (; ; kills++) {
    const at = `kill ${kills}`;
    fs.rmSync(user.path(), { recursive: true });
    fs.cpSync(`${user.home}/start`, user.path(), { recursive: true, preserveTimestamps: true });
    if (command === "sync") await user.ok("config prune_older_than 90d");
    server.requests.length = 0;
    const { code } = await user.run(command, { env: interfering({ sweep }), executable: true });
    const lists = () => ["home.list", "notifications.list"].map((file) => bodiesIn(user.read(file)));
    const afterKill = lists();
    expect(
      afterKill.map((bodies) => bodies.filter((body) => KEPT.includes(body))),
      at,
    ).toEqual(kept);
    for (const [index, reading] of READINGS.entries()) expect(await user.ok(reading), at).toBe(unread[index]);
    expect(bodiesIn(await user.ok("read notifications --again")), at).toEqual(afterKill[1].slice(0, -1));

    expect((await user.run("sync")).stderr, at).toBe("");
    if (command !== "sync") {
      expect(lists(), at).toEqual(afterKill);
      await user.ok(PRUNE);
    }
    expect(lists(), at).toEqual(kept);
    expect([server.seen(/^GET \/files|context/), fs.readFileSync(`${user.home}/ran`, "utf8")], at).toEqual([
      [],
      hookRuns,
    ]);
    const files = snapshot(user);
    expect(
      Object.keys(files).filter((file) => /^fetched|\.tmp$/.test(file)),
      at,
    ).toEqual([]);
    expect(
      Object.entries(files)
        .flatMap(([file, text]) => (file.startsWith("media/") ? text : []))
        .sort(),
      at,
    ).toEqual(KEPT.toSorted());
    expect([/body: @\S+ old/.test(JSON.stringify(files)), files["mentions.jsonl"]], at).toEqual([false, ""]);
    expect(await user.ok(READINGS[0]), at).toBe(unread[0]);
    if (code !== "SIGKILL") break;
  }
  expect(world.user("me").markers.notifications.id).toBe("4");
  expect(kills).toBeGreaterThan(15);
  console.log(`Killed ${name} after ${kills} writes.`);
});
