import fs from "node:fs";
import sharp from "sharp";
import { expect, test } from "vitest";
import { describeWith, HOME, makePoll, offlineUser, POST, setUp } from "../support/index.ts";
import { loseFirstAnswer } from "../support/outbox.ts";
import { append, boostOf, entry, eventually, notification, numbered, openReader } from "./support.ts";

/** An editor that keeps a copy of each file that it is shown, and then runs the nth of the commands on it. */
function scriptEditor(user, ...commands) {
  const cases = commands.map((command, index) => `${index + 1}) ${command};;`).join("\n");
  user.env.EDITOR = user.save(
    "editor",
    `#!/bin/sh\necho >>"$HOME/runs"; run=$(wc -l <"$HOME/runs")\ncp "$1" "$HOME/shown$run"\ncase $run in\n${cases}\nesac\n`,
    0o755,
  );
  return (run) => fs.readFileSync(`${user.home}/shown${run}`, "utf8");
}

describeWith(["tmux"], "the reader's keys", () => {
  test("taking back what may have arrived names the undo, and adds no unfollow", async () => {
    const context = await setUp();
    const { user, world } = context;
    const post = world.post("wren", "Soup.");
    await user.ok("sync");
    await user.ok(`queue fav ${post.id}`);
    await loseFirstAnswer(context);
    const reader = await openReader(user, { columns: 160 });
    await reader.after("f", /Queued UNFAV \d+ to undo it/);
    await reader.after("f", /Taken out of the queue/);
    await user.ok("queue follow wren");
    await loseFirstAnswer(context);
    await reader.after("F", /To undo it: msync queue unfollow wren/);
    expect(user.queue).toEqual([]);
  });

  test("f, b and m queue for the post itself, and undo before and after a sync", async () => {
    const { user, server, world } = await setUp();
    const post = world.post("wren", "Soup.", { notInHome: true });
    world.boost("moss", post);
    await user.ok("sync");
    const reader = await openReader(user);
    server.requests.length = 0;
    await reader.after("fbmb", /queued: fav, bookmark\s/);
    expect([user.queue, server.seen()]).toEqual([[`FAV ${post.id}`, `BOOKMARK ${post.id}`], []]);

    let proceed;
    server.fail(
      HOME,
      () =>
        new Promise((resolve) => {
          proceed = resolve;
        }),
    );
    world.post("tern", "News.");
    await reader.after("S", /sync: /);
    await reader.after("?", /Moving/);
    await eventually(() => proceed());
    await reader.shows(/Sent 2, received 2\./);
    await reader.after("q", /faved · bookmarked[\s\S]*News\./);
    await reader.after("f", /queued: unfav/);
    expect(user.queue).toEqual([`UNFAV ${post.id}`]);
    await reader.after("f", /Taken out of the queue: unfav/);
    await reader.after("FM", /queued: follow, mute/);
    expect(user.queue).toEqual(["FOLLOW wren", "MUTE wren"]);

    server.close();
    await reader.after("S", /cannot be reached|Offline|offline/);
  });

  test("undoing a fav whose answer was lost queues the unfav", async () => {
    const { user, server, world } = await setUp();
    const post = world.post("wren", "Soup.");
    await user.ok("sync");
    await user.ok(["queue", "fav", post.id]);
    server.fail(/statuses\//, "cut", { after: true, times: 99 });
    await user.run("sync -s -r 1");
    await (await openReader(user)).after("f", /queued: unfav/);
    expect(user.queue).toEqual([`UNFAV ${post.id}`]);
  });

  test("v votes for the option that was picked, also where options are numbers", async () => {
    const { user, world } = await setUp();
    const polls = [
      makePoll(world, ["3", "1", "2"]),
      makePoll(world, ["tea", "rum", "ale"], { multiple: true }),
    ];
    for (const poll of polls) world.post("wren", "Which?", { poll });
    world.post("wren", "No poll.");
    await user.ok("sync");
    const reader = await openReader(user);
    await reader.after("v1", /Queued: vote for 3/);
    await reader.after("jv1 4\r", /no option 4/);
    await reader.after("v1 3\r", /Queued: vote for tea, ale/);
    await reader.after("jv", /has no poll/);
    await user.ok("sync");
    expect(polls.map(({ votes }) => votes.get(world.user("me")))).toEqual([[0], [0, 2]]);
  });

  test("what cannot be done says why, and a deletion asks first", async () => {
    const user = offlineUser();
    append(
      user,
      "home.list",
      entry(1, "Secret.", { visibility: "direct" }),
      entry(2, "Mine.", { author: "Me (@me)" }),
      "gap: some are missing\n--------------\n",
    );
    const reader = await openReader(user);
    for (const [key, reason] of [
      ["b", /direct post cannot be boosted/],
      ["Q", /can be quoted/],
      ["d", /own posts can be deleted/],
      ["e", /own posts can be edited/],
      ["jF", /That is you/],
      ["dnjf", /no post here/],
    ]) {
      await reader.after(key, reason);
    }
    expect(user.queue).toEqual([]);
    await reader.after("kdy", /queued: deletion/);
    expect(user.queue).toEqual(["UNPOST 2"]);
    await reader.after("d", /Taken out/);
    expect(user.queue).toEqual([]);
  });

  test("keys for people, threads, requests and the server's search", async () => {
    const user = offlineUser();
    append(user, "home.list", entry(1, "Theirs."), entry(2, "Mine.", { author: "Me (@me)" }));
    append(user, "notifications.list", notification(1, "Tern", "asked to follow you"));
    const reader = await openReader(user);
    await reader.after("i", /own posts can be pinned/);
    await reader.after("A", /no request/);
    await reader.after("Zsoon\r", /no length of time/);
    await reader.after("TWZ7d\rLOld crew\rBnByji2A/leek soup\rs", /Queued: SEARCH/);
    expect(user.queue).toEqual([
      "MUTE-THREAD 1",
      "WHOIS wren",
      "MUTE wren 7d",
      'LIST "Old crew" wren',
      "BLOCK wren",
      "PIN 2",
      "ACCEPT tern",
      "SEARCH leek soup",
    ]);
  });

  test("a reply is written with the parent in view, comes back when refused, and is sent without the parent", async () => {
    const { user, world } = await setUp();
    const parent = world.post("wren", "@me Where is the spare key?", { visibility: "direct" });
    await user.ok("sync");
    const shown = scriptEditor(
      user,
      `printf 'Under the buoy. ${"x".repeat(500)}' >>"$1"`,
      `sed -i 's/ xx*//' "$1"`,
      ":",
      `echo 'Look.' >>"$1"`,
    );
    const reader = await openReader(user);
    await reader.after("r", /Split it into/);
    await reader.after("n", /queued: reply/);
    expect([shown(1), shown(2)]).toEqual([
      expect.stringContaining("Where is the spare key?"),
      expect.stringMatching(/characters/),
    ]);
    await reader.after("c", /The draft is empty/);
    await user.ok("sync");
    expect(world.postsBy("me")).toMatchObject([
      { text: expect.stringMatching(/^@wren\s+Under the buoy\.$/), visibility: "direct", parent },
    ]);
  });

  test("a quote and an edit of one's own post", async () => {
    const { user, world } = await setUp();
    const [theirs, mine] = [world.post("wren", "Soup."), world.post("me", "Teh tide.")];
    await user.ok("sync");
    scriptEditor(user, `echo 'Try it.' >>"$1"`, `sed -i 's/^Teh/The/' "$1"`);
    const reader = await openReader(user);
    await reader.after("Q", /Queued/);
    await reader.after("je", /queued: edit/);
    await user.ok("sync");
    expect([mine.text, world.postsBy("me")[1].text, world.postsBy("me")[1].quoted.id]).toEqual([
      "The tide.",
      "Try it.",
      theirs.id,
    ]);
  });

  test("the outbox shows each state and reason, and edits, retries and removes", async () => {
    const { user, server, world } = await setUp();
    await user.ok("sync");
    for (const name of ["one", "two", "three"]) await user.post(name, `Post ${name}.`);
    server.fail(POST, 422, { times: 3 });
    await user.run("sync");
    await user.ok("queue remove boost 5");
    scriptEditor(user, `sed -i 's/^Post one/Post 1/' "$1"`);
    const reader = await openReader(user, { command: "msync tui outbox", rows: 30 });
    await reader.shows(
      /outbox 4[\s\S]*held: POST one\n.*Post one\.\s*\n.*Injected failure[\s\S]*queued: UNBOOST 5/,
    );
    await reader.after("e", /queued: POST one\s*\n.*Post 1\./);
    await reader.after("jr", /queued: POST two/);
    await reader.after("jdy", /not queued: .*unsent\/three/);
    await reader.after("d", /Removed UNBOOST 5/);
    await user.ok("sync");
    expect(world.textsBy("me")).toEqual(["Post 1.", "Post two."]);
  });

  test("o offers only web links and downloaded files, and passes them on untouched", async () => {
    const user = offlineUser();
    const link = "https://example.test/a?b=$(id)&c";
    append(
      user,
      "home.list",
      boostOf(2, 1, `See file:///etc/passwd and ${link}`, "moss").replace(
        "visibility",
        "attached: javascript:alert(1)\nsaved as: /etc/passwd\nvisibility",
      ),
      numbered(1),
    );
    user.save("bin/xdg-open", '#!/bin/sh\nprintf %s "$1" >"$HOME/opened"\n', 0o755);
    const reader = await openReader(user);
    const menu = (await reader.after("o", /Open 1-2/)).split("───").at(-1);
    expect(menu).not.toMatch(/passwd|javascript/);
    await reader.after("1", /Opened/);
    await eventually(() => expect(fs.readFileSync(`${user.home}/opened`, "utf8")).toBe(link));
  });
});

describeWith(["tmux"], "the reader's pictures", () => {
  const red = () =>
    sharp({ create: { width: 90, height: 40, channels: 3, background: "#f00" } })
      .png()
      .toBuffer();

  async function withPicture(bytes, settings) {
    const { user, world } = await setUp({ settings });
    const upload = { id: "buoy", bytes, description: "A red buoy" };
    world.media.set(upload.id, upload);
    const post = world.post("wren", "Look.", { media: [upload] });
    await user.ok("sync");
    return { user, post };
  }

  test("show their description until p has had them downloaded, and then as half blocks", async () => {
    const { user, post } = await withPicture(await red());
    const reader = await openReader(user);
    await reader.shows(/p queues the download[\s\S]*A red buoy/);
    await reader.after("p", /queued: download/);
    expect(user.queue).toEqual([`MEDIA ${post.id}`]);
    await reader.after("S", /▀{36}/);
    expect(await reader.screen("-e")).toContain("38;5;196m");
    await reader.after("p", /▀{70}[\s\S]*A red buoy\s+Any key goes back/);
    expect(await reader.after("fP", /are hidden/)).not.toContain("▀");
    expect(user.queue).toEqual([]);
  });

  test.each([
    ["TERM=xterm-kitty", /_Ga=T,f=100,[^;]*;([\w+/=]+)/, "png"],
    ["TERM=xterm-256color LC_TERMINAL=iTerm2", /\]1337;File=inline=1;[^:]*:([\w+/=]+)/, "jpeg"],
  ])("go as graphics with %s, also a preview", async (variables, pattern, format) => {
    const { user } = await withPicture(await red(), { media: "previews" });
    const reader = await openReader(user, { command: `env -u TMUX -u TERM_PROGRAM ${variables} msync tui` });
    await reader.tmux("pipe-pane", `cat >${user.home}/output`);
    await reader.type("p");
    await eventually(async () => {
      const sent = Buffer.from(pattern.exec(fs.readFileSync(`${user.home}/output`, "utf8"))[1], "base64");
      expect(await sharp(sent).metadata()).toMatchObject({ format, width: 90, height: 40 });
    });
  });

  test("are not decoded if they are something else under a picture's name", async () => {
    const { user } = await withPicture(await red(), { media: "all" });
    fs.writeFileSync(
      user.field("saved as")[0],
      '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>',
    );
    expect(await (await openReader(user)).after("p", /cannot be shown/)).toContain("A red buoy");
  });
});
