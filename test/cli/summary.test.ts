import { expect, test } from "vitest";
import { setUpSynced } from "../support/index.ts";
import { boostEntry, entry, notificationEntry, userWithLists } from "../support/lists.ts";

const moss = { author: "Moss 森 (@moss@far.example)" };
const lists = () =>
  userWithLists({
    "old/home.list": [
      entry(1, "Which soup?", { extra: "cw: food\n" }),
      entry(2, "Leek", { extra: "reply to: 1\n" }),
    ],
    "home.list": [
      entry(3, "With #Pepper", { ...moss, extra: "reply to: 2\n" }),
      entry(4, "No #pepper, #料理, #1 or https://far.test/a#b", { day: "02", extra: "reply to: 1\n" }),
      boostEntry(5, 90, "From long ago", "Tern"),
      "my own note\n--------------\n",
      entry(6, "Storm", { day: "03" }),
    ],
    "notifications.list": [
      notificationEntry(1, "Tern", " favorited your post", entry(7, "Mine", { author: "Me (@me)" })),
    ],
  });

test("read --summary counts what is unread by author, hashtag, thread and local day, and marks nothing", async () => {
  const user = lists();
  const { timelines } = await user.json("read --summary --json", { env: { TZ: "Pacific/Kiritimati" } });
  expect(timelines[0]).toMatchObject({ timeline: "notifications", authors: [{ account: "tern", count: 1 }] });
  expect(timelines[1]).toEqual({
    timeline: "home",
    unread: 4,
    hidden: 0,
    authors: [
      { account: "wren", name: "Wren", count: 3 },
      { account: "moss@far.example", name: "Moss 森", count: 1 },
    ],
    hashtags: [
      { name: "pepper", count: 2 },
      { name: "料理", count: 1 },
    ],
    threads: [{ id: "1", account: "wren", text: "cw: food", count: 2 }],
    days: [
      { date: "2026-03-02", count: 1 },
      { date: "2026-03-03", count: 2 },
      { date: "2026-03-04", count: 1 },
    ],
  });
  expect(await user.ok("read home --summary")).toMatch(/^home: 4 unread\nauthors\n {2}3 {2}Wren @wren\n/);
  await user.ok("read");
  expect(await user.ok("read --summary")).toBe("Nothing new.\n");
});

test("the summary leaves out whom and what the user has muted, until that is taken back", async () => {
  const user = lists();
  const counts = async () =>
    (await user.json("read --summary --json")).timelines.map(({ unread, hidden }) => [unread, hidden]);
  for (const [words, expected] of [
    [
      "queue mute tern@example.test",
      [
        [0, 1],
        [3, 1],
      ],
    ],
    [
      "queue block far.example",
      [
        [0, 1],
        [2, 2],
      ],
    ],
    [
      "config mute_words storm,mine",
      [
        [0, 1],
        [1, 3],
      ],
    ],
    [
      "config mute_words stor",
      [
        [0, 1],
        [2, 2],
      ],
    ],
    [
      "queue remove mute tern",
      [
        [1, 0],
        [3, 1],
      ],
    ],
  ]) {
    await user.ok(words);
    expect([words, await counts()]).toEqual([words, expected]);
  }
});

test("show has the newest edition of a post and of its poll, under the post's own entry", async () => {
  const poll = (votes) => `poll id: 9\n - leek ${votes}/${votes} votes (100%)\nvisibility`;
  const edited = (text, day) => text.replace("\n0 favs", `\nedited on: 2026-03-${day}T12:00:00.000Z\n0 favs`);
  const user = userWithLists({
    "bookmarks.list": [
      edited(boostEntry(11, 1, "Third", "Tern"), "05"),
      entry(2, "Soup?").replace("visibility", poll(12)),
    ],
    "home.list": [
      entry(1, "First", { extra: "filtered: news\n" }),
      entry(2, "Soup?").replace("visibility", poll(3)),
    ],
    "fetched/1.list": [edited(entry(1, "Second"), "04")],
  });
  expect(await user.json("show 1 --json")).toMatchObject({ id: "1", boosted_by: null, body: "Third" });
  expect(await user.ok("show 2")).toContain("leek 12/12 votes");
  expect(await user.ok("thread 1")).toContain("Third");
  expect(await user.ok("read home")).toContain("body: First");
});

test("read and show say that a post is deleted", async () => {
  const { user, world } = await setUpSynced();
  await user.post("oops", "Oops");
  await user.ok("sync");
  const [{ id }] = world.postsBy("me");
  await user.ok(`queue remove post ${id}`);
  await user.ok("sync");
  expect((await user.ok("read home")).match(/^.*\ndeleted: yes$/gm)).toEqual([
    `status id: ${id}\ndeleted: yes`,
  ]);
  expect(await user.json(`show ${id} --json`)).toMatchObject({ deleted: true, body: "Oops" });
  expect(user.read("home.list")).not.toContain("deleted");
});
