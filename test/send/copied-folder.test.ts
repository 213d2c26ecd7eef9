import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { DAY, HOUR, MINUTE, PNG, POST, setUp, setUpSynced } from "../support/index.ts";
import {
  copyOf,
  editQueued,
  killAtPost,
  outline,
  passTime,
  statesOf,
  syncReport,
} from "../support/outbox.ts";

describe("a folder is copied with posts queued, and both copies are synced", () => {
  test.each(["mastodon", "gotosocial", "gotosocial 0.20", "akkoma", "snac", "other"])(
    "on %s, a day apart: each post appears once, and a later reply attaches",
    async (flavour) => {
      const context = await setUpSynced({ flavour });
      const { user, world } = context;
      user.save("a.png", PNG);
      await user.post("top", "Ashore at last", "attach=a.png\ncw=see https://example.org/x");
      await user.post("below", "@wren the kettle is on", "reply_to=top\nvisibility=direct");
      const copy = copyOf(user);
      await user.ok("sync");
      passTime({ world, user: copy }, DAY);
      await copy.post("late", "Tea is served", "reply_to=top");
      expect(await syncReport(copy)).toMatchObject({
        code: 0,
        sent: ["POST top", "POST below", "POST late"],
      });
      expect(outline(world)).toEqual([
        "Ashore at last (public)",
        "@wren the kettle is on (direct) < Ashore at last",
        "Tea is served (public) < Ashore at last",
      ]);
    },
  );

  test("before either has ever synced", async () => {
    const { user, world } = await setUp({ flavour: "gotosocial" });
    await user.post("note", "Hello");
    const copy = copyOf(user);
    for (const each of [user, copy]) await each.ok("sync");
    expect([world.textsBy("me"), copy.queue]).toEqual([["Hello"], []]);
  });

  test("at the same moment: both use one key", async () => {
    const { user, server, world } = await setUpSynced();
    await user.post("note", "Hello");
    const copy = copyOf(user);
    server.fail(POST, async () => void (await copy.ok("sync")));
    await user.ok("sync");
    expect([server.seen(POST).length, world.textsBy("me")]).toEqual([2, ["Hello"]]);
  });

  test("the first got half way through a thread", async () => {
    const context = await setUpSynced({ flavour: "gotosocial" });
    const { user, world } = context;
    await user.post("one", "We left at dawn");
    await user.post("two", "By noon we were lost", "reply_to=one");
    const copy = copyOf(user);
    await killAtPost(context);
    for (const each of [copy, user]) await each.ok("sync");
    expect(outline(world)).toEqual([
      "We left at dawn (public)",
      "By noon we were lost (public) < We left at dawn",
    ]);
  });

  test("two posts of the same words stay two", async () => {
    const { user, world } = await setUpSynced({ flavour: "gotosocial" });
    for (const name of ["once", "twice"]) await user.post(name, "gm");
    const copy = copyOf(user);
    for (const each of [user, copy]) await each.ok("sync");
    expect([world.textsBy("me"), copy.queue]).toEqual([["gm", "gm"], []]);
  });

  test("the post lies under many later ones", async () => {
    const { user, world } = await setUpSynced();
    await user.post("note", "Needle");
    const copy = copyOf(user);
    await user.ok("sync");
    passTime({ world, user: copy }, 30 * DAY);
    for (let count = 0; count < 130; count++) world.fromPhone(`Straw ${count}`);
    await copy.ok("sync");
    expect(world.textsBy("me").filter((text) => text === "Needle")).toHaveLength(1);
  });

  test.each([
    ["while it is scheduled", 2 * HOUR],
    ["after it has appeared", 2 * DAY],
  ])("a scheduled post, %s", async (_, later) => {
    const { user, world } = await setUpSynced();
    await user.post("later", "On time", "at=+1d");
    const copy = copyOf(user);
    await user.ok("sync");
    for (const ms of [later, 2 * DAY]) {
      passTime({ world, user: copy }, ms);
      await copy.ok("sync");
    }
    expect([world.textsBy("me"), world.scheduled, await statesOf(copy)]).toEqual([["On time"], [], {}]);
  });

  test.each([
    ["a picture without words", "", () => {}],
    [
      "a post that the first copy gave other punctuation",
      "The harbour is lovely this morning",
      (user) => editQueued(user, "note", "morning", "morning!"),
    ],
  ])("%s is held in the second", async (_, text, change) => {
    const { user, world } = await setUpSynced({ flavour: "gotosocial" });
    user.save("a.png", PNG);
    await user.post("note", text, "attach=a.png");
    const copy = copyOf(user);
    change(user);
    await user.ok("sync");
    expect(await syncReport(copy)).toMatchObject({ code: 1, sent: [], held: ["POST note"] });
    expect(world.postsBy("me")).toHaveLength(1);
  });
});

test("a backup that is restored over the folder sends nothing twice", async () => {
  const context = await setUpSynced();
  const { user, world } = context;
  await user.post("note", "Hello");
  const backup = copyOf(user);
  await user.ok("sync");
  passTime(context, DAY);
  fs.rmSync(user.accounts, { recursive: true });
  fs.cpSync(backup.accounts, user.accounts, { recursive: true });
  await user.ok("sync");
  expect([world.textsBy("me"), user.queue]).toEqual([["Hello"], []]);
});

describe("a post is not taken for a copy's", () => {
  test.each(["mastodon", "snac"])(
    "on %s, when the same words went out before it was queued",
    async (flavour) => {
      const context = await setUpSynced({ flavour });
      const { user, world } = context;
      await user.post("note", "gm");
      await user.ok("sync");
      world.fromPhone("gm");
      passTime(context, MINUTE);
      await user.post("note", "gm");
      await user.ok("sync");
      expect(world.textsBy("me")).toEqual(["gm", "gm", "gm"]);
    },
  );

  test("when a phone has posted the same words since: it is held until retried", async () => {
    const context = await setUpSynced();
    const { user, world } = context;
    await user.post("earlier", "Earlier");
    await user.ok("sync");
    passTime(context, HOUR);
    await user.post("note", "gm");
    passTime(context, HOUR);
    world.fromPhone("gm");
    expect(await syncReport(user)).toMatchObject({ code: 1, sent: [], held: ["POST note"] });
    await user.ok("queue retry note");
    await user.ok("sync");
    expect(world.textsBy("me")).toEqual(["Earlier", "gm", "gm"]);
  });

  test("when a phone has posted other things since", async () => {
    const context = await setUpSynced();
    const { user, world, first } = context;
    await user.post("note", "Thank you!", `reply_to=${first.id}`);
    passTime(context, HOUR);
    world.fromPhone("Lunch was excellent");
    world.fromPhone("Thank you!", { parent: world.post("zoe", "Nice hat") });
    await user.ok("sync");
    expect(outline(world).at(-1)).toBe("Thank you! (public) < first 1");
  });
});

test.each([
  ["a mention", {}, "Thanks @me@jane.example", ""],
  ["a lone warning", {}, "", "cw=spiders\nattach=a.png"],
  ["a footer", { footer: "#tidepool" }, "The harbour is lovely", ""],
])(
  "a copy does not send again a post in which the server has changed %s",
  async (_, quirks, text, headers) => {
    const { user, world } = await setUpSynced({ quirks });
    world.alias("me@jane.example", "janedoe@big.example");
    user.save("a.png", PNG);
    await user.post("note", text, headers);
    const copy = copyOf(user);
    await user.ok("sync");
    passTime({ world, user: copy }, DAY);
    const { sent, held } = await syncReport(copy);
    expect([[...sent, ...held], world.postsBy("me").length]).toEqual([["POST note"], 1]);
  },
);

test("a folder that has published nothing yet does not take a phone's post for its own", async () => {
  const context = await setUpSynced();
  const { user, world } = context;
  await user.post("note", "gm");
  passTime(context, HOUR);
  world.fromPhone("gm");
  expect(await syncReport(user)).toMatchObject({ code: 1, sent: [], held: ["POST note"] });
});
