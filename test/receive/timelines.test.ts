import { expect, test } from "vitest";
import { idsOf, setUp, setUpSynced } from "../support/index.ts";

test("further timelines are off until asked for, and then each gets its entries once", async () => {
  const { user, server, world, first } = await setUpSynced();
  await user.ok("sync");
  expect(
    server
      .seen()
      .map((line) => /v1\/([\w/]+)/.exec(line)[1])
      .sort(),
  ).toEqual(["bookmarks", "notifications", "timelines/home"]);
  world.lists.push({ id: "1", title: "Crew / ../Mates", members: ["zoe@far.test"] });
  for (const name of [
    "favourites",
    "posts",
    "local",
    "list:crew / ../mates",
    "tag:#Tea",
    "user:@zoe@far.test",
  ]) {
    await user.ok(["config", "sync", name, "oldest"]);
  }
  const expected = {
    "favourites.list": [],
    "posts.list": [],
    "local.list": [first],
    "lists/crew %2F ..%2Fmates.list": [],
    "tags/tea.list": [],
    "users/zoe@far.test.list": [],
  };
  for (let round = 0; round < 2; round++) {
    const [own, far] = [world.post("me", "Mine"), world.post("zoe@far.test", "More #tea")];
    world.collect(world.user("me"), "favs", far);
    for (const [file, posts] of Object.entries(expected)) posts.push(/^(posts|local)/.test(file) ? own : far);
    await user.ok("sync");
  }
  for (const [file, posts] of Object.entries(expected)) expect(user.ids(file), file).toEqual(idsOf(posts));

  server.requests.length = 0;
  await user.ok("sync --only tag:tea local");
  expect(server.seen().every((line) => /timelines\/(tag\/tea|public)/.test(line))).toBe(true);
});

test("dm.list gets every message of each conversation, once", async () => {
  const { user, world } = await setUpSynced();
  await user.ok("config sync dms oldest");
  const say = (name, text, parent) => world.post(name, `@me @wren ${text}`, { visibility: "direct", parent });
  const opening = say("wren", "one", world.post("wren", "public start"));
  const [answer] = [say("me", "two", opening), say("wren", "three", opening)];
  await user.ok("sync");
  say("wren", "five", say("wren", "four", answer));
  say("zoe", "six");
  for (let round = 0; round < 2; round++) await user.ok("sync");
  expect(user.bodies("dm.list").map((body) => body.split(" ")[2])).toEqual([
    "one",
    "two",
    "three",
    "four",
    "five",
    "six",
  ]);
});

test("a missing endpoint gets one line, an unknown list names those that exist, and the rest goes on", async () => {
  const { user, world } = await setUp({ flavour: "gotosocial", settings: { pull_dms: "oldest_first" } });
  world.backlog("post", 1);
  expect(await user.run("sync")).toMatchObject({
    code: 0,
    stderr: "me@example.test: This server does not offer dms.\n",
  });
  world.lists.push({ id: "1", title: "Crew", members: ["wren"] });
  expect(await user.run("sync --only list:Cew")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('your lists are "Crew"'),
  });
  await user.ok("sync --only list:Crew");
  world.lists[0].id = "2";
  world.backlog("more", 1);
  await user.ok("sync --only list:Crew");
  expect(user.bodies("lists/Crew.list")).toEqual(["post 1", "more 1"]);
});

test.each(["mastodon", "snac"])(
  "on %s a context holds the whole tree, depth first, with replies to deleted posts",
  async (flavour) => {
    const { user, world, first } = await setUpSynced({ flavour });
    const reply = (text, parent) => world.post("zoe", text, { parent, at: ++world.backlogTime });
    const [left, right] = [reply("left", first), reply("right", first)];
    const [asked, gone] = [reply("asked", right), reply("gone", left)];
    reply("left child", left);
    reply("orphan", gone);
    gone.deleted = true;
    await user.ok(["queue", "context", asked.id]);
    await user.ok("sync");
    expect(user.bodies(`fetched/${asked.id}.list`)).toEqual([
      "first 1",
      "left",
      "left child",
      "right",
      "asked",
      ...(flavour === "snac" ? [] : ["orphan"]),
    ]);
  },
);

test("auto_context fetches the threads of mentions that are replies, five in a sync", async () => {
  const { user, world, first } = await setUpSynced({ settings: { auto_context: "true" } });
  const mentions = [undefined, ...Array(7).fill(first)].map((parent) =>
    world.post("zoe", "@me hi", { parent }),
  );
  for (const post of mentions) world.notify("mention", "zoe", post);
  const fetched = () => mentions.map(({ id }) => Number(user.has(`fetched/${id}.list`))).join("");
  await user.ok("sync");
  expect(fetched()).toBe("00011111");
  await user.ok("sync");
  expect(fetched()).toBe("01111111");
});

test("filters and noise settings hide or warn, and hidden posts still move the cursor", async () => {
  const { user, world, first } = await setUpSynced({
    settings: { hide_boosts: "true", hide_replies: "true", mute_words: "crypto, café noir, 広告" },
  });
  const filtered = (text, filter) =>
    world.post("zoe", text, {
      json: { filtered: [{ filter: { title: "Sport", context: ["home"], ...filter } }] },
    });
  filtered("hidden", { filter_action: "hide" });
  filtered("warned", { filter_action: "novel" });
  filtered("elsewhere", { filter_action: "hide", context: ["public"] });
  filtered("expired", { filter_action: "hide", expires_at: "2020-01-01T00:00:00Z" });
  for (const text of ["Buy CRYPTO!", "cryptography", "un cafe  noir", "これは広告です"])
    world.post("zoe", text);
  world.post("wren", "continued", { parent: first });
  world.notify("mention", "zoe", world.post("zoe", "@me crypto reply", { parent: first }));
  const last = world.boost("zoe", first);
  await user.ok("sync");
  expect([user.bodies(), user.field("filtered")]).toEqual([
    ["first 1", "warned", "elsewhere", "expired", "cryptography", "continued"],
    ["Sport"],
  ]);
  expect(user.bodies("notifications.list")).toHaveLength(1);
  expect(user.read("user.config")).toContain(`last_home_id=${last.id}`);
});

test("the filters of a server that leaves them to the client apply too", async () => {
  const { user, world } = await setUp({ flavour: "akkoma" });
  world.phraseFilters.push(
    { phrase: "goal", context: ["home"], whole_word: true, irreversible: true },
    { phrase: "spoil", context: ["home"] },
  );
  for (const text of ["What a goal", "goalkeeper", "spoilers"]) world.post("zoe", text);
  await user.ok("sync");
  expect([user.bodies(), user.field("filtered")]).toEqual([["goalkeeper", "spoilers"], ["spoil"]]);
});
