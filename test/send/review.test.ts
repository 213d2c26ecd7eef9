import fs from "node:fs";
import { expect, test } from "vitest";
import { chooseAccount } from "../../src/app/accounts.ts";
import { OutboxReview } from "../../src/app/review/outbox-review.ts";
import { FEATURES } from "../../src/features/index.ts";
import { offlineUser, PNG, setUp, setUpSynced } from "../support/index.ts";

/** By line, what the outbox tab says of each entry. */
function reviewed(user) {
  const review = new OutboxReview(chooseAccount(user.account, { home: user.accounts, features: FEATURES }));
  return Object.fromEntries(
    review.waiting.map((waiting) => {
      const { state, body, facts } = review.of(waiting);
      const told = facts.filter(([, value]) => value).map(([name, value]) => [name, value]);
      return [waiting.line, { state, body, ...Object.fromEntries(told) }];
    }),
  );
}

const rewrite = (user, name, text) => fs.writeFileSync(user.path("queuedposts", name), text);

test("the review names the audience that the sync then uses", async () => {
  const { user, world } = await setUp();
  const open = world.post("wren", "Open");
  const closed = world.post("wren", "@me Closed", { visibility: "private" });
  await user.post("before", "A sync learns the default when it first needs it");
  await user.ok("sync");
  await user.post("plain", "plain");
  await user.post("under", "under", `reply_to=${closed.id}`);
  await user.post("deeper", "deeper", "reply_to=under");
  await user.post("louder", "louder", "reply_to=deeper\nvisibility=unlisted");
  await user.post("stripped", "stripped", "visibility=private");
  rewrite(user, "stripped", "stripped");
  await user.post("moved", "moved", `reply_to=${open.id}`);
  rewrite(user, "moved", "reply_to=deeper\n--- post body below this line ---\nmoved");
  await user.post("whisper", "@wren whisper", "visibility=direct");
  await user.post("echo", "@zoe echo", "reply_to=whisper");

  const shown = Object.values(reviewed(user));
  expect(shown.map(({ audience }) => audience)).toEqual([
    "public (your default, as last seen)",
    "private (as the post it replies to)",
    "private (as the post it replies to)",
    "unlisted",
    "private (as you last wrote or were shown)",
    "private (as the post it replies to)",
    "direct to @wren",
    "direct to @zoe",
  ]);
  expect(shown[1]["replies to"]).toMatch(/by .*wren.*, private: @me Closed/);
  expect(shown[2]).toMatchObject({ "replies to": "your unsent post under: under", account: user.account });
  await user.ok("sync");
  const sent = world.postsBy("me");
  for (const { body, audience } of shown)
    expect(sent.find(({ text }) => text === body).visibility).toBe(audience.split(" ")[0]);
});

test("the review says what cannot be known offline, and what is wrong", async () => {
  const user = offlineUser();
  user.save("a.png", PNG);
  await user.post(
    "reply",
    "Hi",
    "reply_to=12345\nlocal_only=true\nattach=a.png\nlanguage=ja\nsensitive=true",
  );
  await user.post("faulty", "Mine", "visibility=private");
  await user.post("child", "Later", "reply_to=faulty\nat=2099-01-05 09:00");
  rewrite(user, "faulty", "visibility=privat\n--- post body below this line ---\nMine");
  await user.post("stray", "Lost", "reply_to=my other post");
  const shown = reviewed(user);
  expect(shown["POST stray"]["will be held"]).toContain("names no queued or published post");
  expect(shown["POST reply"]).toMatchObject({
    audience: "at most public, local only",
    "not known offline": expect.stringMatching(/who may see 12345; your default .*keeps posts local/),
    description: "(none)",
    language: "ja",
    sensitive: "yes",
  });
  expect(shown["POST faulty"]).toMatchObject({ state: "held", body: expect.stringContaining("privat\n") });
  expect(shown["POST child"].audience).toBe("at most private");
  expect(shown["POST child"].time).toMatch(/^not while a post before it .* not before \d Jan 2099/);
});

test("an edit is shown as the post will be, and a scheduled post as the server has it", async () => {
  const { user, world } = await setUpSynced();
  const own = world.post("me", "Old", { visibility: "unlisted", warning: "Fish" });
  await user.post("later", "Soon", "at=+3d\nvisibility=private\npoll=Leek\npoll=Pea");
  expect(reviewed(user)["POST later"].time).toMatch(/if a sync hands it to the server in time/);
  await user.ok("sync");
  await user.ok(["queue", "edit", own.id, user.save("new", "New")]);
  expect(Object.values(reviewed(user))).toMatchObject([
    {
      body: "New",
      warning: "Fish",
      audience: "unlisted (as published)",
      edits: expect.stringContaining(own.id),
    },
    { state: "scheduled", body: "Soon", audience: "private", "poll option": "Pea" },
  ]);
  rewrite(user, "later", "Reworded");
  expect(reviewed(user)["POST later"]).toMatchObject({
    body: "Reworded",
    audience: expect.stringMatching(/^private/),
    changed: expect.stringContaining("earlier wording"),
  });
});
