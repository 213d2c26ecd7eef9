import { createHash } from "node:crypto";
import fs from "node:fs";
import zlib from "node:zlib";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { wholeItemsIn } from "../../src/mastodon/cut-page.ts";
import { BriefLink } from "../support/brief-link.ts";
import { HOME, idsOf, setUp, setUpSynced, syncUntil } from "../support/index.ts";
import { PATIENCE_MS } from "../support/patience.ts";

const WINDOW = 12_000;
const NOTIFIED = ["notification id", "notifications.list"];

/** Posts that take about 500 bytes each on the wire, as real ones do. */
function heavy(world, count, name = "wren") {
  world.backlogTime ??= world.now() - 3_600_000;
  return Array.from({ length: count }, () => {
    const at = ++world.backlogTime;
    const text = createHash("shake256", { outputLength: 400 }).update(`${world.sequence}`).digest("hex");
    return world.post(name, text, { at });
  });
}

/** How many entries are in the lists, and how many are in the lists or wait in the spool. */
function keptBy(user) {
  const lists = ["home.list", "bookmarks.list"].flatMap((file) => user.ids(file));
  const listed = lists.length + user.field(...NOTIFIED).length;
  const files = user.has("spool") ? fs.readdirSync(user.path("spool")) : [];
  const spool = files.map((file) => user.read(`spool/${file}`)).join("");
  return { listed, kept: listed + spool.split('"parts"').length - 1 };
}

/** Syncs through one window after another until a sync ends well. Gives what was kept after each. */
async function syncInWindows(user, link, { bytes = WINDOW, ending = "cut", most = 16 } = {}) {
  const history = [];
  for (let code = 75; code !== 0; ) {
    expect([code, history.length < most], JSON.stringify(history)).toEqual([75, true]);
    link.open(bytes, ending);
    ({ code } = await user.run(ending === "silent" ? "sync --timeout 1 -r 1" : "sync"));
    history.push(keptBy(user));
  }
  return history;
}

/** The windows that added nothing. The last may only confirm that nothing is left. */
const fruitless = (history, field) =>
  history.slice(1, -1).filter((after, index) => after[field] <= history[index][field]);

describe.each([
  ["mastodon", "oldest", "listed"],
  ["gotosocial", "newest", "listed"],
  ["snac", "oldest", "kept"],
  ["hollo", "newest", "kept"],
  ["other", "oldest", "kept"],
])("on %s, %s first", (flavour, order, growing) => {
  test("every window of 12 kB adds to a backlog, and all of it comes once", async () => {
    const { user, server, world, first } = await setUpSynced({
      flavour,
      settings: { pull_home: `${order}_first` },
    });
    const link = await BriefLink.between(user, server);
    const posts = heavy(world, 60);
    const history = await syncInWindows(user, link, { most: 10 });
    expect(fruitless(history, growing)).toEqual([]);
    expect([user.ids(), user.field("gap")]).toEqual([idsOf([first, ...posts]), []]);
  });
});

test.each([
  ["mastodon", { tls: true, offersHttp2: true }],
  ["snac", {}],
])("on %s %o, three timelines share the windows", async (flavour, options) => {
  const { user, server, world, first } = await setUpSynced({ flavour, ...options });
  const link = await BriefLink.between(user, server);
  const posts = heavy(world, 25);
  for (const post of posts.slice(0, 15)) world.notify("mention", "wren", post);
  for (const post of posts.slice(10)) world.bookmark(post);
  await syncInWindows(user, link);
  expect([user.ids(), user.ids("bookmarks.list")]).toEqual([
    idsOf([first, ...posts]),
    idsOf(posts.slice(10)),
  ]);
  expect(user.field(...NOTIFIED)).toEqual(idsOf(world.notifications));
});

test("windows too small for all the timelines do not always end before the same ones", async () => {
  const { user, server, world } = await setUp({ settings: { pull_bookmarks: "dont_sync" } });
  const names = ["ann", "bo", "cy", "di"];
  for (const name of names) {
    heavy(world, 1, name);
    await user.ok(`config sync user:${name} oldest`);
  }
  await user.ok("sync");
  for (const name of names) heavy(world, 60, name);
  const link = await BriefLink.between(user, server);
  for (let round = 0; round < 8; round++) {
    link.open(WINDOW);
    await user.run("sync");
  }
  expect(names.filter((name) => user.ids(`users/${name}.list`).length < 2)).toEqual([]);
});

test("a link that goes silent is a window too", async () => {
  const { user, server, world, first } = await setUpSynced();
  const link = await BriefLink.between(user, server);
  const posts = heavy(world, 40);
  const history = await syncInWindows(user, link, { ending: "silent", most: 5 });
  expect([history[0].kept > 1, user.ids()]).toEqual([true, idsOf([first, ...posts])]);
});

test.each([
  ["mastodon", "sync"],
  ["snac", "sync"],
  ["mastodon", "sync --max-bytes 12k"],
])("on %s, a first %s makes do with the newest entries after two windows", async (flavour, words) => {
  const { user, server, world } = await setUp({ flavour });
  const link = await BriefLink.between(user, server);
  const posts = heavy(world, 100);
  const runs = [];
  for (let round = 0; round < 2; round++) {
    link.open(words === "sync" ? WINDOW : Infinity);
    runs.push(await user.run(words));
  }
  expect(runs[0].stderr).toMatch(/home: \d+ more saved/);
  const count = user.ids().length;
  expect([count > 15, user.field("gap")]).toEqual([
    true,
    [expect.stringContaining("first sync was cut short")],
  ]);
  link.open(Infinity);
  const fresh = heavy(world, 2);
  await user.ok("sync");
  expect(user.ids()).toEqual(idsOf([...posts.slice(-count), ...fresh]));
});

test("a first sync that loses its link once still gets its five pages", async () => {
  const { user, server, world } = await setUp();
  const link = await BriefLink.between(user, server);
  const posts = heavy(world, 230);
  link.open(WINDOW);
  await user.run("sync");
  link.open(Infinity);
  await user.ok("sync");
  expect([user.ids(), user.field("gap")]).toEqual([idsOf(posts.slice(-200)), []]);
});

test.each(["oldest", "newest"])(
  "%s first: --max-bytes for less than one page adds to the list",
  async (order) => {
    const { user, world, first } = await setUpSynced({ settings: { pull_home: `${order}_first` } });
    const [known] = heavy(world, 1);
    await user.ok("sync");
    const posts = heavy(world, 3);
    for (let round = 0; round < 3; round++) await user.ok("sync --only home --max-bytes 1000");
    expect(user.ids()).toEqual(idsOf([first, known, ...posts]));
  },
);

test.each(["mastodon", "snac"])("on %s, pages grow back within one sync on a good link", async (flavour) => {
  const { user, server, world } = await setUpSynced({ flavour });
  const link = await BriefLink.between(user, server);
  const requestsFor = async (count) => {
    heavy(world, count);
    server.requests.length = 0;
    link.open(Infinity);
    await user.ok("sync");
    return server.seen(HOME).length;
  };
  await requestsFor(2);
  const usual = await requestsFor(200);
  heavy(world, 200);
  link.open(WINDOW);
  await user.run("sync");
  expect(await requestsFor(0)).toBeLessThanOrEqual(usual + 5);
  expect([JSON.parse(user.read("state.json")).window, user.ids().length]).toEqual([undefined, 403]);
  expect(await requestsFor(200)).toBeLessThanOrEqual(usual + 1);
});

test("small pages do not take a few deleted posts for the end, nor use up -m", async () => {
  const { user, server, world, first } = await setUpSynced({ settings: { pull_home: "newest_first" } });
  const link = await BriefLink.between(user, server);
  const posts = heavy(world, 70);
  for (const post of [...posts.slice(10, 26), ...posts.slice(30, 46)]) post.deleted = true;
  link.open(3000);
  await user.run("sync --only home");
  link.open(Infinity);
  await user.ok("sync --only home -m 2");
  const left = posts.filter(({ deleted }) => !deleted);
  expect([user.ids(), user.field("gap")]).toEqual([idsOf([first, ...left]), []]);
});

test("on snac, a walk goes on although the post at which it stopped is gone", async () => {
  const { user, server, world, first } = await setUpSynced({ flavour: "snac" });
  const posts = world.backlog("post", 30);
  server.fail(HOME, 500, { skip: 2 });
  await user.run("sync -r 1");
  const stoppedAt = server.requests.findLast(({ line }) => HOME.test(line)).query.get("max_id");
  world.statuses.splice(world.statuses.indexOf(world.byId.get(stoppedAt)), 1);
  await user.ok("sync");
  expect([user.ids(), user.field("gap")]).toEqual([idsOf([first, ...posts]), []]);
});

test("a killed sync keeps its pages", async () => {
  const context = await setUpSynced({ flavour: "hollo" });
  const { user, server, world, first } = context;
  const posts = world.backlog("post", 60);
  await (await syncUntil(context, new RegExp(`home.*max_id=${posts[9].id}`))).kill();
  server.requests.length = 0;
  await user.ok("sync");
  expect([user.ids(), server.seen(HOME).length]).toEqual([idsOf([first, ...posts]), 2]);
});

test("a sync that is killed on a silent link has noted the window", async () => {
  const { user, server, world } = await setUpSynced();
  const link = await BriefLink.between(user, server);
  heavy(world, 60);
  link.open(WINDOW, "silent");
  const sync = user.run("sync --timeout 600", { executable: true });
  onTestFinished(() => sync.child.kill("SIGKILL"));
  await vi.waitFor(() => expect(user.read("state.json")).toContain('"window"'), PATIENCE_MS);
  sync.child.kill("SIGKILL");
  await sync;
  link.open(WINDOW);
  await user.run("sync");
  expect(user.ids().length).toBeGreaterThan(1);
});

test.each([
  ["br", zlib.brotliCompressSync],
  ["gzip", zlib.gzipSync],
  ["identity", Buffer.from],
])("the whole entries of a cut page in %s are kept, and not asked for again", async (encoding, compress) => {
  const { user, server, world, first } = await setUpSynced({ flavour: "hollo" });
  const posts = heavy(world, 11);
  const cutShort = ({ outgoing }, { json }) => {
    const body = compress(JSON.stringify(json));
    outgoing.writeHead(200, { "content-encoding": encoding, "content-length": body.length });
    outgoing.write(body.subarray(0, body.length >> 1), () => outgoing.socket.end());
    return "hang";
  };
  server.fail(HOME, cutShort, { after: true, skip: 1 });
  await user.ok("sync -r 1");
  expect([user.ids(), server.seen(HOME).length]).toEqual([idsOf([first, ...posts]), 3]);
});

test("on snac a cut answer is not kept where max_id may be ignored", async () => {
  const { user, server, world } = await setUp({ flavour: "snac" });
  const posts = heavy(world, 20, "me");
  server.fail(/statuses/, "cut body");
  server.fail(/statuses/, ({ query }) => void query.delete("max_id"), { times: Infinity });
  await user.ok("sync --only posts");
  expect(user.ids("posts.list")).toEqual(idsOf(posts));
});

test("wherever a list is cut, exactly its whole items are found", () => {
  const items = [
    { id: "1", text: 'a "}]" \\', tags: [{}] },
    { id: "2", text: '\\"},{"id":"forged"}' },
    { é: [[]] },
  ];
  const texts = items.map((item) => JSON.stringify(item, null, 1));
  const whole = `[ ${texts.join(" ,\n")} ]`;
  for (let length = 0; length <= whole.length; length++) {
    const start = whole.slice(0, length);
    expect(wholeItemsIn(start)).toEqual(items.filter((_, index) => start.includes(texts[index])));
  }
  for (const text of ['{"error":{"id":"1"}', "<html>[{}]", "[{bad},"]) expect(wholeItemsIn(text)).toEqual([]);
});
