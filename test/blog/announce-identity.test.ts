import fs from "node:fs";
import { expect, test } from "vitest";
import { blogOf, entries, entry, rss, textOf } from "../support/feeds.ts";
import { offlineUser } from "../support/index.ts";

const offlineBlog = () => blogOf(offlineUser());
const { date } = entry(1);
const bare = (items) => rss(items, { home: "", self: "" });

test.each([
  ["title and date", (day) => entry(day, { title: "Backup done", date })],
  ["link and date", (day) => entry(day, { id: `run-${day}`, link: "https://blog.example/", date })],
  ["link and title", (day) => ({ ...entry(1), id: `run-${day}`, summary: `Run ${day}`, date: "" })],
])("a new entry is announced although it pushes out one of the same %s", async (_, make) => {
  const { announce, texts } = offlineBlog();
  await announce(bare([entry(0)]));
  for (const days of [[1], [2], [2, 3], [3, 4]]) await announce(bare(days.map(make)), "--delete");
  expect(texts()).toEqual([1, 2, 3, 4].map(make).map(textOf));
});

test("a renamed entry, and one with another date, keep their posts", async () => {
  const { announce, texts } = offlineBlog();
  await announce(entries(1, 2, 3));
  const items = [
    entry(1),
    entry(3, { link: "https://blog.example/new/" }),
    entry(2, { date: entry(9).date }),
  ];
  await announce(items, "--delete");
  expect(texts()).toEqual([items[0], items[2], items[1]].map(textOf));
});

test("a feed of one entry is recognised from a pipe and from a temporary file", async () => {
  const { user, texts } = offlineBlog();
  for (const [index, file] of ["a.xml", "b.xml", "-", "c.xml"].entries()) {
    const input = bare(entries(index + 1));
    user.save(file, input);
    await user.ok(["announce", file], { input });
    fs.rmSync(`${user.home}/${file}`);
  }
  expect(texts()).toEqual(entries(2, 3, 4).map(textOf));
});

test("a moved domain stops for --force even if its entries were only noted, and floods nobody", async () => {
  const { user, announce, texts } = offlineBlog();
  const days = Array.from({ length: 11 }, (_, index) => index + 1);
  await user.ok("announce -", { input: rss(entries(...days)) });
  const moved = rss(entries(...days, 12)).replaceAll("blog.example", "new.example");
  expect(await announce(moved)).toMatchObject({ code: 1, stderr: expect.stringContaining("--force") });
  expect(user.queue).toEqual([]);
  await announce(moved, "--force");
  expect(texts()).toEqual([expect.stringContaining("new.example/day-12")]);
});

test("a feed that was fetched from localhost is no preview if its links are public", async () => {
  const { announce, texts } = offlineBlog();
  await announce(entries(1));
  await announce(rss(entries(1, 2), { self: "http://localhost:8080/feed/" }));
  expect(texts()).toEqual(entries(1, 2).map(textOf));
});

test("entries of one date keep their order in a feed that a script appends to", async () => {
  const { announce, texts } = offlineBlog();
  const items = [entry(1), entry(2, { date }), entry(3)];
  await announce(items.toReversed());
  expect(texts()).toEqual(items.map(textOf));
});

const ofOneDate = (...days) => days.map((day) => entry(day, { date }));

test.each([
  ["among entries of one date", [ofOneDate(1, 2, 3, 4), ofOneDate(2, 4, 5)], [1, 2, 4, 5]],
  ["in an unsorted feed", [entries(5, 1, 3, 4), entries(5, 1, 6, 4)], [1, 4, 5, 6]],
  ["below a pinned entry", [entries(2, 3, 4, 1), entries(3, 4, 5, 1), entries(3, 5, 1)], [1, 2, 3, 5]],
])("--delete tells what was taken out from what fell off %s", async (_, feeds, left) => {
  const { announce, texts } = offlineBlog();
  for (const items of feeds) await announce(items, "--delete");
  expect(texts()).toEqual(entries(...left).map(textOf));
});
