import fs from "node:fs";
import { expect, test } from "vitest";
import { describeWith, offlineUser } from "../support/index.ts";
import { idsIn } from "../support/lists.ts";
import { openTerminal } from "../support/terminal.ts";
import {
  append,
  boostOf,
  entry,
  eventually,
  notification,
  numbered,
  openReader,
  unreadOf,
} from "./support.ts";

const MOSS = { author: "Moss 森 (@moss@far.example)" };
const on = (day, text) => text.replace("2026-03-01T10", `2026-03-${day}T10`);
const isUnread = (user, counts) => eventually(async () => expect(await unreadOf(user)).toEqual(counts));

function backlog() {
  const user = offlineUser();
  append(
    user,
    "home.list",
    entry(1, "Pier closed."),
    entry(2, "Moss one. #tea", MOSS),
    on("02", entry(3, "Since when?", { before: "reply to: 1\n" })),
    boostOf(4, 90, "Boosted.", "tern"),
    on("03", entry(5, "Moss two.", { ...MOSS, after: "attached: https://far.test/a.png\n" })),
    on("04", entry(6, "Last. #Tea")),
  );
  return user;
}

describeWith(["tmux"], "catching up in the reader", () => {
  test.each([80, 40])(
    "a group is opened, marked and unmarked from the overview at %i columns",
    async (columns) => {
      const user = backlog();
      const reader = await openReader(user, { columns });
      await reader.after(
        "w",
        /6 unread[\s\S]*4 {2}Wren @wren\n +2 {2}Moss 森[\s\S]*2 {2}#tea[\s\S]*2 {2}Wren: Pier closed/,
      );
      expect(await reader.after("j\r", /Moss one[\s\S]*Moss two/)).not.toContain("Pier");
      await reader.after("qR", /home: 4 unread/);
      await isUnread(user, { home: 4 });
      expect(idsIn(await user.ok("read --peek"))).toEqual([1, 3, 4, 6]);
      expect(await user.ok("position")).toMatch(/home.list:1\n/);

      // The position moves over a marked post once all before it are read, and back again.
      await reader.after("qj", /home 3/);
      await eventually(() =>
        expect(JSON.parse(user.read("marked.json")).lists).toEqual({ "home.list": ["5"] }),
      );
      expect((await user.json("position --json")).entry).toBe("3");
      await reader.after("UU", /home 6/);
      await isUnread(user, { home: 6 });
      await reader.after("wjRqq", /exit 0/);

      user.save(
        user.path("home.list"),
        `my note\n--------------\n${user.read("home.list").replaceAll("\n", "\r\n")}`,
      );
      expect(idsIn(await user.ok("read"))).toEqual([1, 3, 4, 6]);
      expect(JSON.parse(user.read("marked.json")).lists).toEqual({});
    },
  );

  test("counts are exact, R can be undone after it was saved, and Ctrl-D and Ctrl-U move half a page", async () => {
    const user = offlineUser();
    append(user, "home.list", numbered(2500));
    const reader = await openReader(user, { rows: 34 });
    await reader.after("\x04", /home 2496[\s\S]*▌.*post 5\./);
    await reader.after("\x15", /▌.*post 1\./);
    await reader.after("GR", /home +outbox/);
    await isUnread(user, { home: 0 });
    await reader.after("U", /home 2496/);
    await isUnread(user, { home: 2496 });
    // An edit must not lead the position back to where it was before the undo.
    await reader.after("q", /exit 0/);
    user.save(user.path("home.list"), numbered(2499, 2));
    expect(await unreadOf(user)).toEqual({ home: 2496 });
  });

  test("narrows, and jumps to a date", async () => {
    const user = backlog();
    const reader = await openReader(user, { rows: 50 });
    const shown = async (keys, title) =>
      (await reader.after(keys, new RegExp(`^ +home · ${title}\\n`))).match(
        /Pier c.*(?!\n.*Since)$|Moss \w+|Since|Boosted|Last/gm,
      );
    expect(await shown("naMoss@far.example\r", "@Moss@far.example")).toEqual(["Moss one", "Moss two"]);
    expect(await shown("nm", ".* · with media")).toEqual(["Moss two"]);
    expect(await shown("qqnhTEA\r", "#tea")).toEqual(["Moss one", "Last"]);
    await reader.type("GR");
    await isUnread(user, { home: 4 });
    expect(await shown("qnb", "no boosts")).not.toContain("Boosted");
    await reader.after("qJ2026-03-03\r", /▌.*Moss two/);
    await reader.after("Jsoon\r", /"soon" is no date/);
  });

  test("a mute and mute_words hide the backlog at once, here and in read, and leave it unread", async () => {
    const user = backlog();
    const reader = await openReader(user);
    expect(await reader.after("jM", /home 3[\s\S]*\[hidden\] · queued: mute[\s\S]*2 hidden/)).not.toMatch(
      /Moss/,
    );
    await reader.after("M", /home 5[\s\S]*▌.*Moss one/);
    await user.ok("queue block tern");
    await user.ok("config mute_words since");
    expect(await reader.shows(/home 3[\s\S]*Moss two/)).not.toMatch(/Since|Boosted/);
    await reader.after("kq", /exit 0/);
    await reader.tmux("kill-server");
    for (const name of ["msync", "qpost"]) fs.rmSync(`${user.home}/bin/${name}`);
    const screen = await (await openTerminal(user, "PAGER=cat msync read --peek")).shows("exit 0");
    expect(screen).toMatch(/2 hidden by mutes[\s\S]*Moss one/);
    expect(screen).not.toMatch(/Since|Boosted/);
    expect(idsIn(await user.ok("read"))).toEqual([2, 3, 4, 5, 6]);
  });

  test("direct messages are conversations, and a person has a page", async () => {
    const user = backlog();
    const direct = (id, body, more) => entry(id, body, { visibility: "direct", ...more });
    append(user, "dm.list", direct(20, "@me Ashore?"), on("05", direct(22, "@me 元気？", MOSS)));
    append(user, "notifications.list", notification(1, "Wren", "mentioned you", direct(20, "@me Ashore?")));
    append(
      user,
      "home.list",
      on("09", direct(21, "@wren Soon.", { author: "Me (@me)", before: "reply to: 20\n" })),
    );
    user.save(
      user.path("fetched/whois/moss.list"),
      `author: ${MOSS.author}\nbody: Lichens\n--------------\n`,
    );
    const reader = await openReader(user, { rows: 40 });
    await reader.after(
      "C",
      /@wren · 2 messages · 1 unread.*\n.*You: @wren Soon[\s\S]*@moss@far.example · 1 message · 1 unread/,
    );
    await reader.after("\r", /Ashore\?[\s\S]*└─▶ Me/);
    await isUnread(user, { home: 6, dms: 1, notifications: 0 });
    await reader.after("qj@", /Lichens[\s\S]*元気[\s\S]*Moss two[\s\S]*Moss one[\s\S]*3 posts of theirs/);
  });

  test("a later edition and a deletion show without a key, and a search has the newest first", async () => {
    const user = backlog();
    append(user, "bookmarks.list", on("02", entry(30, "Moss between.")), on("08", entry(31, "Moss latest.")));
    const reader = await openReader(user, { rows: 40 });
    const edited = entry(1, "Pier open.").replace(
      "\n0 favs",
      "\nedited on: 2026-03-05T10:00:00.000Z\n0 favs",
    );
    user.save(user.path("fetched/1.list"), edited);
    user.save(user.path("deleted.jsonl"), '{"format_version":1,"id":"2","deleted":true}\n');
    const screen = await reader.shows(/▌.*Pier open[\s\S]*Moss one.*\n.*deleted[\s\S]*↳ Wren: Pier open/);
    expect(screen).not.toContain("closed");
    await reader.after("/moss\r", /Moss latest[\s\S]*Moss two[\s\S]*Moss between[\s\S]*Moss one/);
  });

  test("keys and colours come from reader.config, and the help and hints show them", async () => {
    const user = backlog();
    const config =
      "\ufeff# mine\r\nkey.fav = * F2   # star\r\nkey.next=f Ctrl-N\r\nkey.sync = none\r\ncolor.name = bold #ff8800\r\n";
    user.save(`${user.accounts}/reader.config`, config);
    const reader = await openReader(user);
    expect(await reader.shows(/\* fav/)).not.toContain("S sync");
    expect(await reader.screen("-e")).toContain("38;2;255;136;0");
    await reader.after("jf\x0e*", /▌.*queued: fav/);
    expect(user.queue).toEqual(["FAV 3"]);
    await reader.after("?", /f Ctrl-N, k ↑ +Next[\s\S]*\* F2, b, m +Fav/);
  });

  test.each([
    ["key.favv = x", /line 1: There is no command "favv".*fav/],
    ["key.fav = x\nkey.next = x", /line 2: key.fav has one of these keys/],
    ["key.fav = Hyper", /"Hyper" is no key/],
    ["colour.name = 2J", /is no colour/],
    ["fav x", /It should read/],
  ])("the line %j in reader.config is refused", async (text, error) => {
    const user = backlog();
    user.save(`${user.accounts}/reader.config`, text);
    expect(await (await openTerminal(user, "msync tui", { columns: 200 })).shows("exit 1")).toMatch(error);
  });
});
