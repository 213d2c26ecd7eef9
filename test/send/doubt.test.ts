import { describe, expect, test } from "vitest";
import { DAY, PNG, POST, setUpSynced } from "../support/index.ts";
import { addAlt, killAtPost, outline, passTime, statesOf, syncReport } from "../support/outbox.ts";

const GOTOSOCIAL = "gotosocial 0.20";
const SENT = { code: 0, sent: ["POST note"], held: [] };
const HELD = { code: 1, sent: [], held: ["POST note"] };

const fromQueue = (world) => world.postsBy("me").filter(({ application }) => application === "msync");

/** Queues a post, and loses the answer to it. By the next sync its idempotency key has expired. */
async function unsettled(options, text, headers = "", { arrived = true } = {}) {
  const context = await setUpSynced(options);
  const { user, world, first } = context;
  world.alias("me@jane.example", "janedoe@big.example");
  world.alias("al@short.example", "bartholomew_the_third@a.rather.long.example");
  user.save("a.png", PNG);
  await user.post("note", text, headers.replace("FIRST", first.id));
  await killAtPost(context, { arrived });
  passTime(context, DAY);
  return context;
}

describe("a post that the server has rewritten is recognised after a lost answer", () => {
  const gotosocial = { flavour: GOTOSOCIAL };
  test.each([
    ["a link in the warning", gotosocial, "Hello", "cw=see https://example.org/x"],
    ["two links there", gotosocial, "Hi", "cw=https://example.org/a?b=1&c=2 and http://example.org/d"],
    [
      "the same on a direct reply",
      gotosocial,
      "@wren hi",
      "cw=https://example.org\nvisibility=direct\nreply_to=FIRST",
    ],
    ["a mention", {}, "Thanks @me@jane.example for the soup", ""],
    ["a mention that is most of the post", {}, "@al@short.example hi", "visibility=direct"],
    ["two mentions, one in capitals", {}, "@Me@Jane.Example meet @al@short.example", "reply_to=FIRST"],
    ["a mention, without /source", { quirks: { hasSource: false } }, "Thanks @me@jane.example!", ""],
    ["a warning that became the text", {}, "", "cw=spiders\nattach=a.png"],
    ["a text that was filled in", { flavour: "glitch" }, "", "cw=spiders\nattach=a.png"],
  ])("%s", async (_, options, text, headers) => {
    const { user, world } = await unsettled(options, text, headers);
    await user.post("reply", "More", "reply_to=note");
    expect(await syncReport(user)).toMatchObject({ code: 0, sent: ["POST note", "POST reply"] });
    const [note, ...rest] = world.postsBy("me");
    expect(rest).toMatchObject([{ text: "More", parent: note }]);
  });
});

describe("a post that has changed in other ways is not sent twice", () => {
  const TEXT = "The harbour is lovely this morning";
  test.each([
    [
      "a footer",
      { footer: "Posted from Tidepool, the friendly server by the sea. Join us today!" },
      "gm",
      "",
    ],
    ["a footer under a longer text", { footer: "#tidepool" }, TEXT, ""],
    ["its warning dropped", { drops: ["warning"] }, TEXT, "cw=boats"],
    ["its picture dropped", { drops: ["media"] }, TEXT, "attach=a.png"],
    ["its poll dropped", { drops: ["poll"] }, TEXT, "poll=yes\npoll=no"],
    ["made narrower", { changesVisibility: { public: "unlisted" } }, TEXT, "visibility=public"],
  ])("%s", async (_, quirks, text, headers) => {
    const { user, world } = await unsettled({ quirks }, text, headers);
    const { sent, held } = await syncReport(user);
    expect([[...sent, ...held], world.postsBy("me").length]).toEqual([["POST note"], 1]);
  });

  test.each(["mastodon", "gotosocial"])("on %s, edited beyond recognition from a phone", async (flavour) => {
    const { user, world } = await unsettled({ flavour }, TEXT);
    world.edit(world.postsBy("me")[0], { text: "Never mind." });
    const { sent, held } = await syncReport(user);
    expect([[...sent, ...held], world.textsBy("me")]).toEqual([["POST note"], ["Never mind."]]);
  });
});

test("a post that the server has widened is not hidden by the same words from a phone", async () => {
  const options = { flavour: "akkoma", quirks: { changesVisibility: { private: "unlisted" } } };
  const { user, world } = await unsettled(options, "Home by six", "visibility=private");
  const [widened] = world.postsBy("me");
  world.fromPhone("Home by six", { visibility: "private" });
  expect(await syncReport(user)).toMatchObject({ ...HELD, said: expect.stringContaining(widened.id) });
});

describe("a post that never arrived is not called sent because of one from a phone", () => {
  test.each([
    [
      "a direct greeting much like it",
      "Happy birthday!",
      "reply_to=FIRST",
      "happy birthday :)",
      { visibility: "direct", inThread: true },
    ],
    [
      "the same reply, but direct",
      "Happy birthday!",
      "reply_to=FIRST",
      "Happy birthday!",
      { visibility: "direct", inThread: true },
    ],
    ["the same words outside the thread", "Happy birthday!", "reply_to=FIRST", "Happy birthday!", {}],
    ["the same words as a reply", "Happy birthday!", "", "Happy birthday!", { inThread: true }],
    ["the same words in public", "@wren thanks", "visibility=direct", "@wren thanks", {}],
    ["the same words to another person", "@zoe@far.test thanks", "", "@zoe@near.test thanks", {}],
    ["the same words with another emoji", "Well 😀", "", "Well 😢", {}],
    ["the same words without the picture", "Look", "attach=a.png", "Look", {}],
  ])("%s", async (_, text, headers, phoneText, { inThread, ...details }) => {
    const { user, world, first } = await unsettled({}, text, headers, { arrived: false });
    const phonePost = world.fromPhone(phoneText, { ...details, parent: inThread ? first : undefined });
    const report = await syncReport(user);
    expect(report).toMatchObject(fromQueue(world).length > 0 ? SENT : HELD);
    await user.run("queue retry note");
    await user.ok("sync");
    expect([fromQueue(world).map((post) => post.text), phonePost.deleted]).toEqual([[text], undefined]);
  });

  test.each(["mastodon", "gotosocial", "snac"])(
    "on %s, when it was made while an earlier post was unsettled",
    async (flavour) => {
      const context = await unsettled({ flavour }, "Monday's post");
      const { user, server, world } = context;
      world.fromPhone("gm");
      passTime(context, DAY);
      await user.post("greeting", "gm");
      server.fail(POST, "cut");
      const { sent, held } = await syncReport(user);
      const hasGone = fromQueue(world).some(({ text }) => text === "gm");
      expect({ sent, held }).toEqual(
        hasGone
          ? { sent: ["POST note", "POST greeting"], held: [] }
          : { sent: ["POST note"], held: ["POST greeting"] },
      );
      expect(world.textsBy("me")).toEqual(["Monday's post", "gm", ...(hasGone ? ["gm"] : [])]);
    },
  );
});

describe("one post on the server settles one entry", () => {
  test.each(["mastodon", "snac"])(
    "on %s, of two alike the second is cut before it arrives",
    async (flavour) => {
      const { user, server, world } = await unsettled({ flavour }, "gm");
      await user.post("again", "gm");
      server.fail(POST, "cut");
      expect(await syncReport(user)).toMatchObject({ code: 0, sent: ["POST note", "POST again"] });
      expect(world.textsBy("me")).toEqual(["gm", "gm"]);
    },
  );

  test("two alike are both unsettled, and only one has arrived", async () => {
    const { user, server, world } = await setUpSynced({ flavour: "gotosocial" });
    for (const name of ["note", "again"]) await user.post(name, "gm");
    server.fail(POST, () => server.fail(POST, 500, { after: true }) ?? 500);
    await user.run("sync -r 1");
    const { held } = await syncReport(user);
    expect([world.postsBy("me").length + held.length, user.queue]).toEqual([2, held]);
  });

  test("another account's post of the same words settles nothing", async () => {
    const context = await unsettled({ flavour: "snac" }, "gm", "", { arrived: false });
    const { user, world } = context;
    await addAlt(context);
    await user.post("note", "gm", "", "-a", "alt");
    await user.ok("sync -a alt");
    await user.ok("sync");
    expect([world.textsBy("me"), world.textsBy("alt")]).toEqual([["gm"], ["gm"]]);
  });
});

test.each(["mastodon", GOTOSOCIAL, "akkoma", "snac"])(
  "on %s, plainly different posts from a phone cause no hold",
  async (flavour) => {
    const text = "@zoe@far.test the ferry leaves at nine";
    const { user, world, first } = await unsettled({ flavour }, text, "reply_to=FIRST", { arrived: false });
    world.fromPhone("Lunch was excellent");
    world.fromPhone("@zoe@far.test did you find my umbrella?", { parent: first });
    world.fromPhone("@wren psst", { visibility: "direct" });
    world.fromPhone("", { media: [{ id: "m0", attached: true }] });
    world.fromPhone("👍", { parent: first });
    world.boost("me", world.post("wren", text));
    expect(await syncReport(user)).toMatchObject(SENT);
    expect([outline(world).at(-1), await statesOf(user)]).toEqual([`${text} (public) < first 1`, {}]);
  },
);

test.each([
  ["gm", "gn"],
  ["@me@jane.example yes", "Lunch was excellent"],
  ["Off to the harbour", "Back home, and the kettle is on"],
])("nor is %j held for %j", async (text, phoneText) => {
  const { user, world } = await unsettled({}, text, "", { arrived: false });
  world.fromPhone(phoneText);
  expect(await syncReport(user)).toMatchObject(SENT);
  expect(fromQueue(world)).toHaveLength(1);
});
