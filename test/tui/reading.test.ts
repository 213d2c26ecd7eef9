import fs from "node:fs";
import { expect, test } from "vitest";
import { describeWith, offlineUser } from "../support/index.ts";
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

test("without a terminal the reader points to read", async () => {
  expect(await offlineUser().run("tui")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("msync read"),
  });
});

describeWith(["tmux"], "the reader", () => {
  test("opens at the first unread post, and shares its position with read and status", async () => {
    const user = offlineUser();
    append(user, "home.list", numbered(500));
    await user.ok("read");
    append(user, "home.list", numbered(60, 501));
    const reader = await openReader(user);
    await reader.selects("post 501.");
    await reader.shows(/home 60/);
    await reader.press("j", "Down", "j", "k");
    await reader.selects("post 503.");
    await eventually(async () => expect(await unreadOf(user)).toEqual({ home: 57 }));

    // A jump passes nothing.
    await reader.after("G", /That is all/);
    await reader.after("kkj", /▌.*post 560\./);
    await reader.after("g", /▌.*post 1\./);
    await reader.after("u", /▌.*post 504\./);
    await reader.after(" q", /exit 0/);
    expect(await user.ok("read")).toMatch(/^status id: 1509\n/);
  });

  test("folds warnings, shows a reply's parent from any list, and says what is queued", async () => {
    const user = offlineUser();
    user.env.TZ = "Asia/Tokyo";
    append(
      user,
      "home.list",
      entry(11, "The butler did it.", { before: "cw: spoilers\n", visibility: "private" }).replace(
        "0 favs | 0 boosts",
        "3 favs | 1 boosts",
      ),
      entry(12, "Agreed.", { before: "reply to: 5\n" }),
      entry(13, "No!", { before: "reply to: 11\n" }),
      entry(14, "Who?", { before: "reply to: 404\n" }),
    );
    user.save(user.path("old/home.list"), entry(5, "Rye is best.", { author: "Moss (@moss)" }));
    await user.ok("queue bookmark 11");
    const reader = await openReader(user);
    const screen = await reader.shows(
      /↳ Moss: Rye is best\.[\s\S]*↳ Wren: cw: spoilers[\s\S]*not in the lists/,
    );
    expect(screen).not.toContain("butler");
    expect(await reader.selection()).toMatch(
      /Wren @wren · 1 Mar( 2026)? 19:00\n.*cw: spoilers\n.*\n.*private · 3 favs · 1 boost · queued: bookmark/,
    );
    await reader.press("Enter");
    await reader.selects("The butler did it.");
  });

  test("groups favs and boosts, and the view of mentions has a position of its own", async () => {
    const user = offlineUser();
    const mine = entry(7, "Ashore.", { author: "Me (@me)" });
    const favs = ["A", "B", "C", "D", "E", "F"].map((who, index) =>
      notification(index + 1, who, "favorited your post", mine),
    );
    append(
      user,
      "notifications.list",
      ...favs.slice(0, 3),
      notification(8, "Wren", "mentioned you", entry(8, "@me ahoy")),
      ...favs.slice(3),
      notification(9, "Tern", "followed you"),
    );
    append(
      user,
      "home.list",
      boostOf(21, 20, "Soup.", "moss"),
      numbered(1),
      boostOf(22, 20, "Soup.", "tern"),
    );
    const reader = await openReader(user);
    expect((await reader.shows(/moss and tern boosted/)).match(/Soup/g)).toHaveLength(1);
    await reader.after("jj", /home +notifications 8 +mentions 1/);

    expect(await reader.after("3", /@me ahoy/)).not.toMatch(/favorited|followed/);
    await reader.after("j", /notifications 8 +mentions +outbox/);
    expect(
      (await reader.after("h", /A, B, C and 3 others favorited your post/)).match(/Ashore/g),
    ).toHaveLength(1);
    await reader.after("jjj", /notifications +mentions/);

    // A fav that comes after the group was passed is news. A further boost is not.
    append(user, "notifications.list", notification(10, "Gull", "favorited your post", mine));
    append(user, "home.list", boostOf(23, 20, "Soup.", "pike"));
    await reader.selects("Gull @gull favorited your post");
    await reader.after("1", /pike boosted/);
    await reader.after("q", /exit 0/);
    expect(await unreadOf(user)).toEqual({ home: 0, notifications: 1 });
  });

  test("takes in another program's entries without moving the view, and follows an edit of the list", async () => {
    const user = offlineUser();
    append(user, "home.list", numbered(30));
    const reader = await openReader(user);
    const body = (screen) => screen.split("\n").slice(1).join("\n");
    const before = await reader.after("j".repeat(10), /home 20/);
    append(user, "home.list", numbered(5, 31));
    expect(body(await reader.shows(/home 25/))).toBe(body(before));

    await eventually(async () => expect((await unreadOf(user)).home).toBe(25));
    user.save("edited", numbered(30, 6).replace("post 11.", "post 11, edited.").replaceAll("\n", "\r\n"));
    fs.renameSync(`${user.home}/edited`, user.path("home.list"));
    await reader.selects("post 11, edited.");
    fs.renameSync(user.path("home.list"), `${user.home}/away`);
    await reader.shows(/Nothing here yet/);
    fs.renameSync(`${user.home}/away`, user.path("home.list"));
    await reader.selects("post 11, edited.");
  });

  test("pages through a post that is taller than the screen before it passes it", async () => {
    const user = offlineUser();
    append(
      user,
      "home.list",
      entry(1, Array.from({ length: 50 }, (_, line) => `line ${line};`).join("\n")),
      numbered(2),
    );
    const reader = await openReader(user);
    await reader.after("j", /line 20;[\s\S]*line 40;/);
    await reader.after("j", /home 3[\s\S]*line 49;/);
    await reader.after("j", /home 2[\s\S]*▌.*post 1\./);
  });

  test("finds a post once, and builds a thread from all the lists", async () => {
    const user = offlineUser();
    const top = entry(1, "Café soup?", { author: "Moss (@moss)" });
    append(user, "home.list", numbered(3), top, entry(3, "Leeks.", { before: "reply to: 2\n" }));
    append(user, "bookmarks.list", top);
    append(
      user,
      "notifications.list",
      notification(1, "Wren", "mentioned you", entry(2, "With what?", { before: "reply to: 1\n" })),
    );
    const reader = await openReader(user);
    await reader.after("/cafe SOUP\r", /search: cafe SOUP[\s\S]*1 post found/);
    await reader.after(
      "t",
      /^▌│ Café soup\?\n[\s\S]*^ └─● Wren.*\n {3}│ With what\?\n[\s\S]*^ {7}Leeks\.[\s\S]*t has the next sync fetch the rest/m,
    );
    await reader.after("t", /The next sync fetches the whole thread/);
    expect(user.queue).toEqual(["CONTEXT 1"]);
    user.save(user.path("fetched/1.list"), entry(4, "And pepper.", { before: "reply to: 3\n" }));
    user.save(user.path("sync.queue"), "");
    append(user, "home.list", numbered(1, 4));
    await reader.shows(/Leeks\.[\s\S]*And pepper\./);
    await reader.after("qq?", /Fav, boost, bookmark/);
  });

  test("finds a fetched profile, whose owner can be followed", async () => {
    const user = offlineUser();
    append(user, "home.list", numbered(1));
    user.save(
      user.path("fetched/whois/moss@far.example.list"),
      "author: Moss (@moss@far.example)\ndetail: profile of @moss@far.example; they follow you\nbody: Lichens\n--------------\n",
    );
    const reader = await openReader(user);
    await reader.after("/lichens\r", /they follow you[\s\S]*Lichens/);
    await reader.after("f", /There is no post here/);
    await reader.type("F");
    await eventually(() => expect(user.queue).toEqual(["FOLLOW moss@far.example"]));
  });

  test("says where the unread posts of a rotated list are", async () => {
    const user = offlineUser();
    append(user, "home.list", numbered(3));
    const reader = await openReader(user);
    fs.renameSync(user.path("home.list"), user.path("home.list.1"));
    await reader.shows(/home\.list\.1 has 3 unread/);
  });

  test("switches account, and passes over one that is broken", async () => {
    const user = offlineUser();
    append(user, "home.list", numbered(1));
    for (const name of ["nils@example.test", "otto@example.test"])
      user.addAccount("example.test", "token", { name });
    user.save(`${user.accounts}/nils@example.test/read.json`, '{"format_version":99}');
    user.save(`${user.accounts}/otto@example.test/home.list`, entry(77, "For Otto."));
    const reader = await openReader(user);
    await reader.after("a", /For Otto\.[\s\S]*nils@example.test:[\s\S]*Upgrade/);
    await reader.after("f", /queued: fav/);
    await reader.after("a", /post 1\./);
    expect([user.queue, fs.readFileSync(`${user.accounts}/otto@example.test/sync.queue`, "utf8")]).toEqual([
      [],
      "FAV 77\n",
    ]);
  });
});
