import fs from "node:fs";
import { expect, test } from "vitest";
import { setUpSynced } from "../support/index.ts";

const FILE = "notifications.list";

function knock(world, parent) {
  const media = [{ id: "m1" }];
  const post = world.post("stranger", "@me psst", { visibility: "direct", parent, media });
  return [world.notify("mention", "stranger", post, { isHeldBack: true }), world.notify("follow", "zoe")];
}

test("a held-back mention is listed once, also after acceptance, and sets nothing off", async () => {
  const { user, server, world, first } = await setUpSynced({
    settings: { auto_context: "true", media: "all" },
  });
  user.save(user.path("hooks/on-notification"), `#!/bin/sh\ncat >> "${user.home}/events"\n`, 0o755);
  const [held] = knock(world, first);
  held.time = world.now();
  await user.ok("sync --only notifications");
  held.isHeldBack = false;
  await user.ok("sync --only notifications");
  expect([user.field("notification id", FILE), user.field("held back", FILE)]).toEqual([["1", "2"], ["yes"]]);
  expect([server.seen(/context|files/), user.field("saved as", FILE)]).toEqual([[], []]);
  const events = fs.readFileSync(`${user.home}/events`, "utf8");
  expect([events.includes("zoe"), events.includes("stranger")]).toEqual([true, false]);
});

test("exclude_held_back leaves them out, also if the server sends them unasked", async () => {
  const { user, server, world } = await setUpSynced({ settings: { exclude_held_back: "true" } });
  knock(world);
  world.notify("mention", "stranger", world.post("stranger", "@me hi"), { json: { filtered: true } });
  await user.ok("sync");
  expect([user.field("notification id", FILE), server.seen(/include_filtered/)]).toEqual([["2"], []]);
});
