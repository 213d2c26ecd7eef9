import fs from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { setUpStreaming, startListening } from "../follow/support.ts";
import { describeWith, offlineUser, PNG, POST, setUpSynced } from "../support/index.ts";
import { openTerminal } from "../support/terminal.ts";
import { eventually, openReader } from "./support.ts";

const LONG = Array.from({ length: 40 }, (_, index) => `This is sentence ${index + 10} of the tale.`).join(
  " ",
);

/** An editor that adds the text on its first run, and after that leaves the file alone. */
function editorAdding(user, text) {
  user.save("addition", text);
  const script = '#!/bin/sh\ncat "$HOME/addition" >>"$1" 2>/dev/null; rm -f "$HOME/addition"\n';
  user.env.EDITOR = user.save("editor", script, 0o755);
}

describeWith(["tmux"], "the outbox tab", () => {
  test("shows a post as it will go, and follows a change of its file", async () => {
    const { user, first } = await setUpSynced();
    user.save("a.png", PNG);
    const headers = `reply_to=${first.id}\ncw=魚の話\nattach=a.png\ndescription=港 ⛵\nattach=a.png`;
    await user.post("one", "港に着いた 👍🏽\naudience: direct", headers);
    const reader = await openReader(user, { command: "msync tui outbox", columns: 40, rows: 40 });
    const screen = await reader.shows(/time: the next sync/);
    for (const part of [
      "| 港に着いた 👍🏽",
      "| audience: direct",
      "warning: 魚の話",
      "description: 港 ⛵",
      "description: (none)",
      `replies to: ${first.id}`,
      "audience: at most public",
      "account: me@example.test",
    ])
      expect(screen).toContain(part);
    fs.writeFileSync(
      user.path("queuedposts/one"),
      "visibility=direct\n--- post body below this line ---\n@zoe Psst",
    );
    await reader.shows("audience: direct to @zoe");
  });

  test("what a sync --follow brings or sends appears without a key", async () => {
    const context = await setUpStreaming();
    const { user, world, server, streaming, pass, first } = context;
    let answer = () => {};
    const answered = new Promise((resolve) => {
      answer = resolve;
    });
    const follower = await startListening(context);
    const clock = setInterval(() => pass(500), 100);
    onTestFinished(() => clearInterval(clock));
    const reader = await openReader(user, { rows: 40 });
    world.post("wren", "Land ahoy");
    streaming.emit("user");
    await reader.shows("Land ahoy");

    server.fail(/favourite/, () => answered);
    await user.ok(`queue fav ${first.id}`);
    await user.post("hello", "Hello", `reply_to=${first.id}`);
    await reader.shows(/outbox 2[\s\S]*queued: reply, fav/);
    answer();
    await reader.shows(/outbox\n[\s\S]*faved/);
    await eventually(async () => expect(await reader.screen()).not.toContain("queued:"));

    await reader.after("O", "Nothing is queued.");
    server.fail(POST, 422);
    await user.post("refused", "Refused");
    await reader.shows(/held: POST refused[\s\S]*Injected failure/);
    await user.post("later", "Later", "at=+3d");
    await reader.shows("scheduled: POST later");
    await user.ok("queue retry refused");
    await eventually(async () => expect(await reader.screen()).not.toContain("POST refused"));
    expect(world.textsBy("me")).toContain("Refused");
    await follower.stop();
  });
});

describeWith(["tmux"], "a draft that is too long", () => {
  test("is kept whole if the offer is declined, and split for the same audience if it is taken", async () => {
    const { user, world } = await setUpSynced();
    world.post("wren", "@me Psst", { visibility: "direct" });
    world.notify(
      "mention",
      "wren",
      world.postsBy("wren").find(({ visibility }) => visibility === "direct"),
    );
    await user.ok("sync");
    editorAdding(user, LONG);
    const reader = await openReader(user, { command: "msync tui mentions" });
    await reader.after("r", /limit is 500\. Split it into a thread of 3\s+posts\? \[y\/N\]/);
    await reader.after("n", /The draft is kept/);
    expect(user.queue).toEqual([]);
    user.save("addition", "\n");
    await reader.after("Oe", "Split it");
    await reader.after("y", /Queued .*direct to @wren/);
    await user.ok("sync");
    const parts = world.postsBy("me");
    expect(parts.map(({ visibility }) => visibility)).toEqual(["direct", "direct", "direct"]);
    expect(
      world
        .textsBy("me")
        .join(" ")
        .replaceAll(/@wren\s+/g, ""),
    ).toBe(LONG);
  });

  test("can be a queued post, which keeps its parent, its audience and its reply", async () => {
    const { user, world } = await setUpSynced();
    await user.post("start", "Start", "reply_id=tale");
    await user.post("long", LONG, "reply_to=tale\nvisibility=private", "--force");
    await user.post("other", "Other", "reply_id=tale");
    await user.post("end", "End", "reply_to=long");
    fs.writeFileSync(user.path("queuedposts/long"), LONG);
    user.env.EDITOR = "touch";
    const terminal = await openTerminal(user, "qpost --edit long");
    await terminal.shows("thread of 3");
    await terminal.type("y\n");
    await terminal.shows("exit 0");
    await user.ok("sync");
    const posts = world.postsBy("me");
    const thread = [posts.find(({ text }) => text === "End")];
    while (thread[0].parent) thread.unshift(thread[0].parent);
    expect(thread.map(({ text }) => text).join(" ")).toBe(`Start ${LONG} End`);
    expect(thread.map(({ visibility }) => visibility)).toEqual(["public", ...Array(4).fill("private")]);
    expect(await user.json("status --json")).toMatchObject({ accounts: [{ unsent: [], drafts: [] }] });
  });

  test("gets no offer without a terminal", async () => {
    const user = offlineUser();
    user.env.EDITOR = "touch";
    const terminal = await openTerminal(user, `echo y | qpost -b '${LONG}'`);
    expect(await terminal.shows("exit 0")).not.toContain("Split it");
    expect(user.queue).toEqual(["POST new_post"]);
  });
});
