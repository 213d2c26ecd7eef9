import fs from "node:fs";
import { expect, test } from "vitest";
import { describeWith, makePoll, offlineUser, PNG, setUp } from "../support/index.ts";
import { append, entry, notification, openReader } from "./support.ts";

const count = (screen, word) => screen.split(word).length - 1;

describeWith(["tmux"], "covers and marks in the reader", () => {
  test("an answer stands under the request that it answered, whatever the clocks say", async () => {
    const { user, world } = await setUp();
    const ask = async () => {
      world.user("me", { relationDetails: { wren: { requested_by: true } } });
      // The simulated server dates a notification an hour back, and so before the last answer.
      world.notify("follow_request", "wren");
      await user.ok("sync");
    };
    world.post("wren", "Soup.");
    await ask();
    await user.ok("queue accept wren");
    await user.ok("sync");
    await ask();
    const reader = await openReader(user);
    expect(await reader.shows(/Soup/)).not.toContain("accepted");
    expect(count(await reader.after("2", /accepted[\s\S]*asked to follow/), "accepted")).toBe(1);
    await reader.after("A", /You have answered/);
    expect(count(await reader.after("jX", /queued: reject/), "queued: reject")).toBe(1);
    await reader.after("S", /accepted[\s\S]*asked to follow.*\n.*rejected/);
  });

  test("an earlier release's answer is not for a request that came after it", async () => {
    const user = offlineUser();
    const request = notification(1, "Wren", "asked to follow you");
    append(user, "notifications.list", request, request.replace("id: 1", "id: 2").replace("03-01", "03-09"));
    append(user, "log.jsonl", '{"time":"2026-03-05T00:00:00.000Z","kind":"sent","entry":"ACCEPT wren"}\n');
    const reader = await openReader(user);
    expect(count(await reader.after("2", /accepted[\s\S]*asked to follow/), "accepted")).toBe(1);
  });

  test("a poll that an edit has reset can be voted in again", async () => {
    const { user, world } = await setUp();
    const poll = makePoll(world, ["leek", "pea"]);
    const post = world.post("wren", "Which?", { poll });
    await user.ok("sync");
    await user.ok(["queue", "vote", post.id, "leek"]);
    await user.ok("sync");
    const reader = await openReader(user);
    await reader.after("v", /voted[\s\S]*You have voted/);
    world.edit(post, { poll: { ...poll, options: ["tea", "rum"], votes: new Map() } });
    world.notify("update", "wren", post);
    await reader.after("S", /received 1/i);
    expect(await reader.after("2", /1\. tea/)).not.toContain("voted");
    await reader.after("v2", /Queued: vote for rum/);
  });

  test("a sensitive picture, also a boosted one, waits for Enter while its text shows", async () => {
    const { user, world } = await setUp({ settings: { media: "all" } });
    const upload = { id: "f1", bytes: PNG, description: "A cut" };
    world.media.set(upload.id, upload);
    world.boost("moss", world.post("wren", "痛い 🩹", { notInHome: true, sensitive: true, media: [upload] }));
    await user.ok("sync");
    expect(fs.readdirSync(user.path("media"))).toHaveLength(1);
    const reader = await openReader(user, { columns: 40 });
    const picture = /[▀▄]|p shows it/;
    expect(await reader.shows(/痛い 🩹\n.*sensitive \[Enter shows it\]/)).not.toMatch(picture);
    await reader.after("p", /marked as sensitive/);
    await reader.after("o", /That is covered/);
    await reader.after("\r", picture);
    expect(await reader.after("\r", /sensitive \[Enter/)).not.toMatch(picture);
  });

  test("Enter opens the warning under a fav", async () => {
    const user = offlineUser();
    const post = entry(1, "Leeks again.", { author: "Me (@me)", before: "cw: food\n" });
    append(user, "notifications.list", notification(1, "Wren", "favorited your post", post));
    const reader = await openReader(user);
    expect(await reader.after("2", /cw: food\n.*Enter shows it/)).not.toContain("Leeks");
    await reader.after("\r", /Leeks again/);
  });
});
