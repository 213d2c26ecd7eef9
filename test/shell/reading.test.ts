import fs from "node:fs";
import { expect, test } from "vitest";
import { describeWith } from "../support/index.ts";
import { boostEntry, entry, idsIn, notificationEntry, userWithLists } from "../support/lists.ts";
import { openTerminal } from "../support/terminal.ts";

const LONG_URL = `https://far.test/${"path/".repeat(12)}end`;
const posts = (count) => Array.from({ length: count }, (_, index) => entry(index + 1, `Post ${index + 1}.`));
const unread = async (user) => idsIn(await user.ok("read --peek"));

describeWith(["tmux", "less"], "reading on a terminal", () => {
  test("leaving the pager marks a long text read only after a yes, and never what came meanwhile", async () => {
    const user = userWithLists({ "home.list": posts(60) });
    const terminal = await openTerminal(
      user,
      "for round in 1 2 3 4; do printf '\\033c'; msync read; echo ended $round; read next; done",
    );
    for (const [index, answer] of ["\r", "y\x03", "\x04", "y\r"].entries()) {
      await terminal.shows(/^:/m);
      if (index === 3) fs.appendFileSync(user.path("home.list"), entry(61, "Late"));
      await terminal.type("q");
      await terminal.shows("Mark 60 entries as read? [y/N]");
      await terminal.type(answer);
      await terminal.shows(`ended ${index + 1}`);
      expect(await unread(user)).toHaveLength(index === 3 ? 1 : 60);
      await terminal.type("\r");
      if (index < 3) await terminal.shows(/Post 1\.[^?]*$/);
    }
    expect(idsIn(await user.ok("read --again"))).toHaveLength(60);
  });

  test("read asks nothing without a pager or within one screen, and keeps unread what it cannot ask about", async () => {
    const user = userWithLists({
      "home.list": posts(60),
      "dm.list": posts(60),
      "local.list": posts(2),
      "posts.list": posts(60),
      // It has few lines, which the terminal folds onto more rows than it has.
      "bookmarks.list": [entry(1, `https://far.test/${"a".repeat(80 * 60)}`)],
      "favourites.list": posts(1),
    });
    const commands = [
      "PAGER=cat msync read home",
      "PAGER= msync read dms",
      "msync read local",
      "PAGER='tail -1' msync read posts </dev/null",
      "PAGER='tail -1' msync read bookmarks </dev/null",
      "PAGER=no-such-pager msync read favourites",
    ];
    const screen = await (await openTerminal(user, commands.join("; "))).shows("exit 0");
    expect(screen.match(/Left unread/g)).toHaveLength(3);
    expect((await user.json("status --json")).accounts[0].unread).toEqual({
      home: 0,
      dms: 0,
      local: 0,
      posts: 60,
      bookmarks: 1,
      favourites: 1,
    });
  });

  test("a position that another reader has moved on while the pager was open stays", async () => {
    const user = userWithLists({ "home.list": posts(1) });
    user.save("later", entry(2, "Late"));
    user.save("pager", `cat; cat later >>'${user.path("home.list")}'; msync read >/dev/null`);
    await (await openTerminal(user, "PAGER='sh pager' msync read")).shows("exit 0");
    expect(await unread(user)).toEqual([]);
  });

  test("read, search, show and thread are compact, folded and in local time", async () => {
    const [root, reply] = [
      entry(1, `Leek ${LONG_URL}`),
      entry(2, "Leek secret", { extra: "reply to: 1\ncw: food\n" }),
    ];
    const user = userWithLists({
      "home.list": [
        boostEntry(11, 1, "Leek", "Moss"),
        boostEntry(12, 1, "Leek", "Tern"),
        reply,
        "my leek note\n",
      ],
      "notifications.list": [
        notificationEntry(1, "Moss", " favorited your post", entry(3, "Mine,\nin full")),
      ],
      "fetched/1.list": [root, reply],
    });
    user.save(user.path("sync.queue"), "FAV 2\nUNBOOST 2\n");
    Object.assign(user.env, { TZ: "Asia/Tokyo", PAGER: "cat" });
    const commands = [
      "read home --peek",
      "search leek",
      "show 2",
      "show 3",
      "thread 2",
      "thread 2 --raw",
      "search secret --unfold",
      "show 2 --raw",
      "read home --raw",
    ];
    const script = commands.map(
      (words, index) => `printf '\\033c'; msync ${words}; echo ended ${index}; read next`,
    );
    const terminal = await openTerminal(user, script.join("; "), { columns: 40 });
    const screens = [];
    for (const index of commands.keys()) {
      const screen = await terminal.shows(`ended ${index}`);
      screens.push(
        screen
          .replace(/ended \d\s*$/, "")
          .replace(/ +$/gm, "")
          .replaceAll("Mar 2026", "Mar"),
      );
      await terminal.type("\r");
    }
    const [read, search, show, showFaved, thread, rawThread, unfolded, rawShow, rawRead] = screens;
    const replyCard = (text) =>
      `Wren @wren · 1 Mar 19:00\n  ↳ Wren: Leek\n  cw: food\n  ${text}\n  public · fav queued · unboost queued\n  2\n`;
    expect(read).toBe(
      ` home\nMoss and Tern boosted\nWren @wren · 1 Mar 19:00\n  Leek\n  public · 1\n\n${replyCard("folded: msync show 2 (or --unfold)")}\n  my leek note\n\n`,
    );
    expect(search.match(/^Wren @wren/gm)).toHaveLength(2);
    for (const folded of [search, thread]) expect(folded).not.toContain("secret");
    for (const open of [show, unfolded]) expect(open).toContain("  cw: food\n  Leek secret\n");
    expect(showFaved).toContain("  Mine,\n  in full\n");
    expect(thread).toContain("└─▶ Wren @wren · 1 Mar 19:00\n    cw: food\n");
    for (const tree of [thread, rawThread]) expect(tree).toContain(`│ ${LONG_URL}\n`);
    expect(rawThread).toContain("2026-03-01 10:00");
    expect(rawShow).toBe(reply);
    expect(rawRead).toContain("cw: food\nbody: Leek secret\n");
  });

  test("log and the queue give local times on a terminal, and UTC in a pipe", async () => {
    const user = userWithLists({});
    user.env.TZ = "Asia/Tokyo";
    await user.post("later", "Hello", "at=2099-01-05T00:00:00Z");
    await user.ok("queue fav 1");
    const { time } = JSON.parse((await user.ok("log --json")).split("\n")[0]);
    const screen = await (await openTerminal(user, "msync log; msync queue print --long")).shows("exit 0");
    expect(screen).toContain(
      new Date(Date.parse(time) + 9 * 3600_000).toISOString().slice(0, 19).replace("T", " "),
    );
    expect(screen).toContain("due 5 Jan 2099 09:00");
    expect(await user.ok("queue print --long")).toContain("due 2099-01-05T00:00");
    expect(await user.ok("log")).toContain(`${time.slice(0, 19)}Z`);
  });
});
