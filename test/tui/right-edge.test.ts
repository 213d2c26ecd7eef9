import fs from "node:fs";
import { expect, test } from "vitest";
import { describeWith, offlineUser } from "../support/index.ts";
import { SCRIPTS } from "../support/scripts.ts";
import { append, entry, eventually, numbered, openReader } from "./support.ts";

const FERRY = "Thanks 👍🏽👍🏽 all, the ferry to the island leaves from the old north pier at 10:45 sharp";
const urlOf = (id, length) => `https://far.test/${id}/`.padEnd(length, "tide-");
/** tmux keeps no joiner where nothing follows, and no character that its tables lack. */
const letters = (text) => text.replace(/[\s▌│|\u{1fae9}]|\u200d/gu, "");

/** Expects that drawing the screen anew changes nothing. */
async function expectNothingStale(reader) {
  const shown = await reader.screen();
  await reader.after("?", /Moving/);
  await reader.press("q", "C-l");
  await eventually(async () => expect(await reader.screen()).toBe(shown));
  return shown;
}

describeWith(["tmux"], "the reader's right edge", () => {
  test.each([80, 40])("loses no letter of any script at %i columns", async (columns) => {
    const user = offlineUser();
    const bodies = [
      FERRY,
      ...SCRIPTS.map((word) => `${`${word} pier `.repeat(9)}${word.repeat(14)}`),
      // Some row ends in the last column with an accent.
      `${"x".repeat(columns - 4)}e\u0301`,
    ];
    append(user, "home.list", ...bodies.map((body, at) => entry(at + 1, `${body}\nend ${at}.`)));
    const reader = await openReader(user, { columns, rows: 30 });
    for (const [at, body] of bodies.entries()) {
      await reader.selects(`end ${at}.`);
      expect(letters(await reader.selection())).toContain(letters(body));
      if (at % 8 === 7) await expectNothingStale(reader);
      await reader.type("j");
    }
  });

  test("loses none in a thread, a prompt, the top line or the outbox", async () => {
    const user = offlineUser();
    const text = "👍🏽👍🏽👍🏽 क्षत्रिय pier ".repeat(4).trim();
    append(user, "home.list", entry(1, "first"), entry(2, text, { before: "reply to: 1\n" }));
    await user.run(["queue", "post", user.save("note.txt", text)]);
    const reader = await openReader(user, { columns: 40 });
    expect(letters(await reader.after("t", /thread[\s\S]*all that/))).toContain(letters(text));
    await reader.after(`q/${text} last`, /pier last$/m);
    await reader.after("\r", /^ +search: .*…$/m);
    expect(letters(await reader.after("qO", /S sends/))).toContain(
      letters("👍🏽👍🏽👍🏽 क्षत्रिय pier ".repeat(3)),
    );
  });

  test("keeps an accent that starts a name when the selection moves", async () => {
    const user = offlineUser();
    append(user, "home.list", numbered(1), entry(2, "second", { author: "\u0e49Wren (@wren)" }));
    const reader = await openReader(user);
    await reader.after("j", /^▌\u0e49Wren/m);
  });

  test("leaves room when the terminal answers that ambiguous characters are wide", async () => {
    const user = offlineUser();
    append(user, "home.list", entry(1, "я".repeat(30)));
    const reader = await openReader(user, { columns: 40 });
    await reader.shows(/^▌ {2}я{30}$/m);
    await reader.after("\x1b[2;9R", /^> {2}я{18}\n> {2}я{12}$/m);
  });

  test.each([80, 40])("keeps a long URL in one piece at %i columns, wherever it moves", async (columns) => {
    const user = offlineUser();
    // One ends in the last column, and one has wide characters at every edge.
    const urls = [90, 2 * columns - 3, 170, columns - 2, 100, 130].map((length, at) => urlOf(at, length));
    urls.push(`https://far.test/6/${"港".repeat(50)}`, `https://far.test/7/x${"港".repeat(50)}`);
    append(user, "home.list", ...urls.map((url, at) => entry(at + 1, `see ${url} post ${at}.`)));
    const reader = await openReader(user, { columns });
    const visit = async (key, at) => {
      await reader.type(key);
      await reader.selects(`post ${at}.`);
      const shown = await reader.screen();
      expect(shown).toContain(`\n▌  ${urls[at]}\n▌  post ${at}.\n`);
      for (const [, url, other] of shown.matchAll(/ see\n. {2}([\s\S]*?)\n. {2}post (\d)/g))
        expect(url).toBe(urls[other]);
      expect(shown).toMatch(/^ +home.*\n[\s\S]*\n \? help/);
    };
    for (let at = 1; at < urls.length; at++) await visit("j", at);
    await expectNothingStale(reader);
    for (let at = urls.length - 2; at >= 0; at--) await visit("k", at);
    await expectNothingStale(reader);
  });

  test("links a long URL in a thread, and does not send it again when the selection moves", async () => {
    const user = offlineUser();
    const url = urlOf(1, 150);
    append(user, "home.list", numbered(1), entry(2, `(${url}).`, { before: "reply to: 1001\n" }));
    const reader = await openReader(user);
    await reader.tmux("pipe-pane", `cat >${user.home}/output`);
    const output = () => fs.readFileSync(`${user.home}/output`, "utf8");
    await reader.after("t", /all that the lists hold/);
    await eventually(() => expect(output()).toContain("all that the lists hold"));
    expect(output()).toContain(`(\x1b]8;;${url}\x1b\\${url}\x1b]8;;\x1b\\).`);
    const before = output().length;
    await reader.type("j");
    await reader.selects(`(${url}).`);
    await reader.after("?", /Moving/);
    await eventually(() => expect(output()).toContain("Moving"));
    expect(output().slice(before)).not.toContain("far.test");
  });
});
