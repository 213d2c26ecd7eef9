import { expect, test } from "vitest";
import { parseListEntry } from "../../src/formats/list/parse.ts";
import { setUp } from "../support/index.ts";

const matching = (filter_action) => ({
  filtered: [{ filter: { title: "Sport", context: ["home", "notifications", "thread"], filter_action } }],
});
const poll = {
  id: "9",
  multiple: true,
  votes_count: 4,
  voters_count: 3,
  options: [{ title: "tea", votes_count: 2 }],
};

test("muted words are whole words of their own letters, and no filter hides the user's posts", async () => {
  const { user, world } = await setUp({ settings: { mute_words: "カート, мои, कम, पानी, ไม, cafe" } });
  const shown = ["カード", "мой", "कमी", "पानीपत", "ไม่"];
  for (const text of [...shown, "ｶｰﾄです", "Café", "कम है", "पानी"]) world.post("wren", text);
  world.post("wren", "theirs", { json: matching("hide") });
  world.notify("favourite", "zoe", world.post("me", "my cafe", { json: matching("hide") }));
  await user.ok("sync");
  expect(user.bodies()).toEqual([...shown, "my cafe"]);
  expect(user.field("body", "notifications.list")).toEqual(["my cafe"]);
});

test("a quote is filtered by itself, and shows its pictures and poll apart from the post's", async () => {
  const { user, world } = await setUp();
  const quoting = (name, text, json) =>
    world.post("wren", "look", { quoted: world.post(name, text, { notInHome: true, json }) });
  quoting("zoe", "secret", matching("hide"));
  quoting("zoe", "goal", matching("warn"));
  quoting("me", "mine", matching("hide"));
  const media_attachments = [{ id: "1", url: "https://a.test/1.png", description: "A\nattached: cat" }];
  const { id } = quoting("zoe", "hi\nquote attached: forged", { media_attachments, poll });
  world.post("wren", "own poll", { json: { poll } });
  await user.ok("sync");
  const text = user.read("home.list");
  expect(text.match(/^(quote: \(|quote (?!id|author)|attached|poll id|voters| - ).*/gm)).toEqual([
    "quote: (not shown: hidden by one of your filters)",
    "quote filtered: Sport",
    "quote body: goal",
    "quote body: mine",
    "quote body: hi",
    "quote attached: https://a.test/1.png",
    "quote description: A attached: cat",
    "quote poll: 9",
    "quote voters: 3",
    "quote option: tea 2/4 votes (50%)",
    "poll id: 9",
    "voters: 3",
    " - tea 2/4 votes (50%)",
  ]);
  expect(await user.json(["show", id, "--json"])).toMatchObject({
    attachments: [],
    poll: null,
    quote: {
      body: "hi\nquote attached: forged",
      attachments: [{ url: "https://a.test/1.png", description: "A attached: cat" }],
      poll: { id: "9", options: ["tea"] },
    },
  });
  await user.ok(["queue", "context", id]);
  await user.ok("sync");
  expect(await user.ok(["thread", id])).toContain("quote option: tea");
});

test("a text that an earlier release left unguarded stays text", () => {
  const body = "a\nvoters: 3\nquote attached: x";
  expect(parseListEntry(`status id: 1\nbody: ${body}\nvisibility: public`).fields.body).toBe(body);
});

test("a warning names its action, and a collection its name", async () => {
  const { user, world } = await setUp();
  const notify = (type, json) => world.notify(type, "zoe", undefined, { json: { status: null, ...json } });
  notify("moderation_warning", { moderation_warning: { action: "silence", text: "Be kind" } });
  notify("moderation_warning", { moderation_warning: { action: "novel", text: "" } });
  notify("added_to_collection", { collection: { name: "Birds" } });
  notify("collection_update", { collection: { name: "Bees" } });
  await user.ok("sync");
  expect(user.field("detail", "notifications.list")).toEqual([
    "silence (your account is limited): Be kind",
    "novel",
    "Birds",
    "Bees",
  ]);
});

test.each(["bücher.example", "xn--bcher-kva.example"])(
  "an account that the server spells with %s is found under both spellings",
  async (host) => {
    const { user, server, world } = await setUp();
    const account = { id: "77", acct: `taube@${host}`, display_name: "Taube" };
    world.post("wren", "coo #ア・イ", { json: { account } });
    server.fail(/accounts\/lookup/, { status: 404, json: {} }, { times: 9 });
    server.fail(/v2\/search/, { json: { accounts: [account], statuses: [] } }, { times: 9 });
    server.fail(/77\/block/, { json: { id: "77" } }, { times: 2 });
    const handles = ["taube@bücher.example", "taube@xn--bcher-kva.example"];
    await user.ok(["queue", "block", ...handles]);
    await user.ok(["config", "sync", "tag:می\u200cخواهم", "oldest"]);
    expect(user.read("sync.queue")).toBe(handles.map((handle) => `BLOCK ${handle}\n`).join(""));
    await user.run("sync");
    expect(server.seen(/77\/block/)).toHaveLength(2);
    expect(decodeURIComponent(server.seen(/timelines\/tag/)[0])).toContain("/tag/می\u200cخواهم?");
    for (const handle of handles) {
      expect(await user.ok(["search", "coo", "--from", handle])).toContain("body: coo");
    }
  },
);

test("in a thread too, a quote is filtered and the user's own post is not", async () => {
  const { user, world } = await setUp();
  const quoted = world.post("zoe", "secret", { notInHome: true, json: matching("hide") });
  const { id } = world.post("me", "look", { quoted, json: matching("warn") });
  await user.ok(["queue", "context", id]);
  await user.ok("sync");
  expect(user.read(`fetched/${id}.list`).match(/^(filtered|quote).*/gm)).toEqual([
    "quote: (not shown: hidden by one of your filters)",
  ]);
});

test("either spelling of a host names the same timeline and the same queued follow", async () => {
  const { user } = await setUp();
  await user.ok("config sync user:taube@xn--bcher-kva.example oldest");
  await user.ok("config sync user:taube@bücher.example off");
  expect(user.read("user.config").match(/^pull_user.*/gm)).toEqual([
    "pull_user:taube@xn--bcher-kva.example=dont_sync",
  ]);
  await user.ok("queue follow taube@xn--bcher-kva.example");
  await user.ok("queue follow -r taube@bücher.example");
  expect(user.read("sync.queue")).not.toContain("FOLLOW");
});
