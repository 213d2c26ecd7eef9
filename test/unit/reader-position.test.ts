// The reader looks at the files a few times a second. These tests act between two looks, which keys cannot be timed for.
import fs from "node:fs";
import { expect, test } from "vitest";
import { Feed } from "../../src/app/reader/feed.ts";
import { Shelf } from "../../src/app/reader/shelf.ts";
import { Account } from "../../src/store/account/account.ts";
import { Scroller } from "../../src/tui/scroller.ts";
import { boostEntry, entry, idsIn, notificationEntry, userWithLists } from "../support/lists.ts";

const range = (first, last) => Array.from({ length: last - first + 1 }, (_, at) => first + at);
const posts = (first, last) => range(first, last).map((id) => entry(id, `post ${id}`));
const mention = (id) => notificationEntry(id, "Wren", " mentioned you", entry(id, "@me ahoy"));

function reading(lists) {
  const user = userWithLists(lists);
  const shelf = new Shelf(new Account(user.path()));
  const open = (tab = 0, narrowing = undefined) => {
    const feed = new Feed(shelf.lens, shelf.positions[tab], narrowing);
    feed.openAt("unread");
    return feed;
  };
  const tick = () => {
    shelf.refresh();
    shelf.savePositions();
    shelf.refresh();
  };
  const pass = (feed, at) => {
    shelf.noteMarking(feed.position.mark(feed.items[at].fold));
    tick();
  };
  const unread = async (timeline = "home") => idsIn(await user.ok(`read --peek ${timeline}`));
  const append = (file, text) => fs.appendFileSync(user.path(file), text);
  return { user, shelf, open, tick, pass, unread, append };
}

test("undoing a marking among the notifications makes it unread among the mentions too", async () => {
  const { shelf, open, tick, pass, unread } = reading({ "notifications.list": range(1, 5).map(mention) });
  const [all, mentions] = [open(1), open(2)];
  pass(all, 0);
  pass(all, 3);
  pass(mentions, 1);
  shelf.noteMarking(all.readThrough(undefined));
  tick();
  for (const left of [[3, 5], [2, 3, 5], [2, 3, 4, 5], range(1, 5)]) {
    expect(shelf.undoMarking()).toBe(true);
    tick();
    expect([await unread("mentions"), mentions.position.counts.shown]).toEqual([left, left.length]);
  }
});

test("a mention that is half written is not passed with the one before it", async () => {
  const lists = { "notifications.list": [mention(1), mention(2).slice(0, 30)] };
  const { open, pass, unread, append } = reading(lists);
  pass(open(2), 0);
  append("notifications.list", mention(2).slice(30));
  expect(await unread("mentions")).toEqual([2]);
});

test("reading to the end leaves out what has come since the last screen", async () => {
  const { open, tick, unread, append } = reading({ "home.list": posts(1, 2) });
  const feed = open();
  append("home.list", entry(3, "new"));
  feed.readThrough(undefined);
  tick();
  expect(await unread()).toEqual([3]);
});

test("a post that is bookmarked again is unread again", async () => {
  const { open, tick, pass, unread, append } = reading({
    "bookmarks.list": [...posts(1, 2), ...posts(1, 1)],
  });
  const feed = open(1);
  pass(feed, 0);
  expect(await unread("bookmarks")).toEqual([2, 1]);
  pass(feed, 1);
  pass(feed, 2);
  append("bookmarks.list", entry(2, "again"));
  tick();
  expect(feed.position.counts.shown).toBe(1);
});

test("hidden entries stay unread until the user reads on behind them, but a note does not", async () => {
  const moss = entry(2, "Hush.", { author: "Moss (@moss)" });
  const { user, open, tick, pass, unread } = reading({
    "home.list": [entry(1, "One."), "my note\n--------------\n", moss],
  });
  await user.ok("queue mute moss");
  tick();
  const feed = open();
  pass(feed, 0);
  expect(await user.ok("read --peek")).toBe(moss);
  feed.readThrough(undefined);
  expect(await unread()).toEqual([]);
});

test("a boost of a post that was read long ago is shown", async () => {
  const { user, open, tick, unread, append } = reading({ "home.list": posts(1, 1000) });
  await user.ok("read");
  append("home.list", boostEntry(2001, 1, "post 1", "Moss") + boostEntry(2002, 999, "post 999", "Moss"));
  tick();
  expect(open().items.at(-1).entry.fields["status id"]).toBe("2001");
  tick();
  expect(await unread()).toEqual([2001]);
});

test("an opened group keeps its posts when a prune moves them", async () => {
  const { user, shelf, open, tick } = reading({ "home.list": posts(1, 30) });
  await user.ok("position --past 20");
  tick();
  const { from, notNamed } = shelf.positions[0].unread;
  const group = open(0, { from, notNamed });
  await user.ok("prune --older-than 1d");
  group.loadLater();
  expect(group.isEdited).toBe(true);
  group.openAt("unread");
  expect(group.items.map((item) => Number(item.entry.fields["status id"]))).toEqual(range(21, 30));
});

test("the position is found again after an editor has taken the list away for a moment", async () => {
  const { user, shelf, tick } = reading({ "home.list": posts(1, 3) });
  await user.ok("position --past 2");
  fs.renameSync(user.path("home.list"), user.path("away"));
  tick();
  fs.renameSync(user.path("away"), user.path("home.list"));
  tick();
  expect(shelf.positions[0].counts.shown).toBe(1);
});

test("a change of the list that a save has noticed still reaches the views", () => {
  const { shelf, open, append } = reading({ "home.list": posts(1, 2) });
  const feed = open();
  feed.position.mark(feed.items[0].fold);
  append("home.list", entry(3, "new"));
  shelf.savePositions();
  expect(shelf.refresh().arePostsChanged).toBe(true);
});

test("any markings, saved or not, are undone one by one", async () => {
  const { shelf, open, tick } = reading({ "home.list": posts(1, 12) });
  const [feed, history] = [open(), []];
  const unread = () => shelf.lens.index.rows(feed.position.unread).map(({ name }) => Number(name));
  let [seed, expected] = [7, range(1, 12)];
  const random = (below) => {
    seed = (seed * 48271) % 2147483647;
    return seed % below;
  };
  for (let step = 0; step < 150; step++) {
    const [choice, at] = [random(10), random(12)];
    if (choice < 4) {
      const item = feed.items[at];
      const undo = choice === 0 ? feed.readThrough(item) : feed.position.mark(item.fold);
      shelf.noteMarking(undo);
      if (undo) history.push(expected);
      expected = expected.filter((id) => (choice === 0 ? id > at + 1 : id !== at + 1));
    } else if (choice < 8) {
      expect(shelf.undoMarking()).toBe(history.length > 0);
      expected = history.pop() ?? expected;
    } else {
      tick();
    }
    expect(unread()).toEqual(expected);
  }
});

test("half a page down passes no post that is on neither screen", () => {
  const items = [14, 2, 2, 2, 30].map((height) => ({ height }));
  const passed = [];
  const scroller = new Scroller({
    items: () => items,
    linesOf: (item) => Array(item?.height ?? 1).fill("text"),
    onPassed: (item) => passed.push(item),
  });
  scroller.height = 20;
  scroller.down();
  const before = scroller.lines();
  scroller.halfDown();
  const seen = new Set([...before, ...scroller.lines()].map(({ item }) => item));
  expect(passed.map((item) => seen.has(item))).toEqual([true, true, true, true]);
});
