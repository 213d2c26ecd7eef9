import { expect, test } from "vitest";
import { cardLines, hasCover } from "../../src/formats/list/card.ts";
import { listEntryJson, parseListEntry } from "../../src/formats/list/parse.ts";
import { withoutSyntax } from "../../src/formats/list/syntax.ts";
import { painterFor } from "../../src/formats/text/style.ts";
import { setUp } from "../support/index.ts";
import { entry, notificationEntry } from "../support/lists.ts";

const cardOf = (text, options = {}) =>
  cardLines(
    { entry: parseListEntry(text), others: [] },
    { width: 80, paint: painterFor("none"), keepsUrls: true, ...options },
  ).join("\n");

test("a sync records what is sensitive, and a search does not find the word for that", async () => {
  const { user, world } = await setUp();
  const marked = world.post("wren", "Ouch", { sensitive: true, media: [{ id: "1" }] });
  const quoting = world.post("zoe", "Look", { quoted: marked });
  await user.ok("sync");
  expect(await user.json(["show", marked.id, "--json"])).toMatchObject({ sensitive: true });
  expect(await user.json(["show", quoting.id, "--json"])).toMatchObject({
    sensitive: false,
    quote: { sensitive: true },
  });
  expect((await user.run("search sensitive")).stdout).toBe("");
});

test("an older entry's text that looks like the flag stays text", () => {
  const body = "Hello\nsensitive: yes\nquote sensitive: yes";
  expect(listEntryJson(parseListEntry(entry(1, body)))).toMatchObject({ body, sensitive: false });
  expect(withoutSyntax(entry(1, body))).toContain(body);
  // The original C++ msync does not even guard the older fields.
  expect(
    parseListEntry(entry(1, "Hello\nvisibility: public\nsensitive: yes")).fields.sensitive,
  ).toBeUndefined();
});

test("the flag covers pictures, and nothing where there are none", () => {
  const flagged = (body) => entry(1, body).replace("posted on", "sensitive: yes\n$&");
  const text = flagged("Ouch\nattached: https://x.test/1.png");
  const pictureOf = () => ["PICTURE"];
  expect(cardOf(text, { pictureOf, foldedHint: "[hint]" })).toContain(
    "Ouch\n  sensitive [hint]\n  attached:",
  );
  expect(cardOf(text, { pictureOf })).toContain("PICTURE");
  expect([text, flagged("Ouch")].map(parseListEntry).map(hasCover)).toEqual([true, false]);
});

test.each([
  ["multiple choice: yes\nvoters: 4\n", "", ["100%", "75%"]],
  ["multiple choice: yes\n", "", ["4 votes", "3 votes"]],
  ["multiple choice: yes\nvoters: 0\n", "", ["4 votes", "3 votes"]],
  ["multiple choice: yes\nvoters: 3\n", "", ["4 votes", "3 votes"]],
  ["", " [your vote]", ["4 votes", "3 votes"]],
  ["", "", ["57%", "43%"]],
])("a poll with %j and %j shows %j", (lines, own, results) => {
  const options = ` - leek 4/7 votes (57.1429%)${own}\n - pea 3/7 votes (42.8571%)${own}`;
  const card = cardOf(entry(1, `Which?\npoll id: 9\n${lines}${options}`));
  expect(Array.from(card.matchAll(/(?:leek|pea) \((.*)\)/g), ([, result]) => result)).toEqual(results);
});

test("the warning under a fav unfolds", () => {
  const text = notificationEntry(
    1,
    "Zoe",
    " favorited your post",
    entry(1, "Leeks", { extra: "cw: food\n" }),
  );
  expect(cardOf(text, { foldedHint: "[hint]" })).toContain("cw: food\n  [hint]\n  public");
  expect(cardOf(text)).toContain("cw: food\n  Leeks");
});
