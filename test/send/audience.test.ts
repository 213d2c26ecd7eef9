import { describe, expect, test } from "vitest";
import { HOUR, PNG, POST, setUpSynced } from "../support/index.ts";
import { editQueued, killAtPost, outline, passTime, syncReport } from "../support/outbox.ts";

const OWN_ACCOUNT = /verify_credentials/;
const GOTOSOCIAL = "gotosocial 0.20";
const POLL = "poll=tea\npoll=coffee";

async function expectHeld({ user, server }, reason) {
  expect(await syncReport(user)).toMatchObject({
    code: 1,
    sent: [],
    held: ["POST note"],
    said: expect.stringMatching(reason),
  });
  expect(server.seen(POST)).toEqual([]);
}

describe("the account's default is the one it has when the post is sent", () => {
  test.each([
    ["public", "private", "before"],
    ["public", "private", "after"],
    ["unlisted", "private", "after"],
    ["public", "unlisted", "before"],
  ])("a reply to a %s post, with the default changed to %s %s gen", async (visibility, privacy, when) => {
    const { user, world } = await setUpSynced();
    await user.post("earlier", "Earlier");
    const parent = world.post("wren", "Anyone?", { visibility });
    await user.ok("sync");
    if (when === "before") world.user("me", { privacy });
    await user.ok("sync");
    await user.ok(["gen", "--reply-to", parent.id, "-b", "Me"]);
    await user.ok("queue post new_post");
    world.user("me", { privacy });
    await user.ok("sync");
    expect(outline(world).at(-1)).toBe(`@wren Me (${privacy}) < Anyone?`);
  });

  test.each(["mastodon", GOTOSOCIAL, "akkoma", "pleroma", "snac", "other"])(
    "on %s a post, a reply and a thread get it, and a written visibility wins",
    async (flavour) => {
      const quirks = flavour === "other" ? { omittedVisibility: "public" } : {};
      const { user, world, first } = await setUpSynced({ flavour, quirks });
      world.user("me", { privacy: "private" });
      await user.post("plain", "Plain");
      await user.post("below", "Below", "reply_to=plain");
      await user.post("reply", "Reply", `reply_to=${first.id}\nvisibility=default`);
      await user.post("loud", "Loud", "visibility=public");
      await user.ok("sync");
      expect(outline(world)).toEqual([
        "Plain (private)",
        "Below (private) < Plain",
        "Reply (private) < first 1",
        "Loud (public)",
      ]);
      expect(world.actions).toEqual([]);
    },
  );

  test.each(["mastodon", "akkoma"])("on %s a scheduled post gets it", async (flavour) => {
    const context = await setUpSynced({ flavour });
    const { user, world } = context;
    world.user("me", { privacy: "private" });
    await user.post("later", "On time", "at=+2h");
    await user.ok("sync");
    passTime(context, 3 * HOUR);
    expect(outline(world)).toEqual(["On time (private)"]);
  });

  test("a post that did not arrive is sent again under the default of that day", async () => {
    const context = await setUpSynced({ flavour: "akkoma" });
    const { user, world } = context;
    await user.post("note", "Hello");
    await killAtPost(context, { arrived: false });
    world.user("me", { privacy: "private" });
    await user.ok("sync");
    expect(outline(world)).toEqual(["Hello (private)"]);
  });

  test("a quote of a private post is no wider than that post", async () => {
    const { user, world } = await setUpSynced({ flavour: "akkoma" });
    const quoted = world.post("me", "Between us", { visibility: "private" });
    await user.post("note", "As I said", `quote=${quoted.id}`);
    await user.ok("sync");
    expect(world.postsBy("me")[1]).toMatchObject({ quoted, visibility: "private" });
  });
});

describe("when the default cannot be read", () => {
  const HIDING = {
    "is not told": ({ world }) => Object.assign(world.quirks, { hidesPrivacy: true }),
    "is refused": ({ server }) => server.fail(OWN_ACCOUNT, 403, { times: Infinity }),
  };

  test.each([
    ["akkoma", "is not told"],
    ["pleroma", "is refused"],
    ["snac", "is not told"],
  ])("on %s, where it %s, the post is held until it names a visibility", async (flavour, how) => {
    const context = await setUpSynced({ flavour });
    const { user, world } = context;
    world.user("me", { privacy: "private" });
    HIDING[how](context);
    await user.post("note", "Hello", "visibility=default");
    await expectHeld(context, /visibility/);
    editQueued(user, "note", "visibility=default", "visibility=unlisted");
    await user.ok("sync");
    expect(outline(world)).toEqual(["Hello (unlisted)"]);
  });

  test("a server error sends nothing on the strength of the last known one", async () => {
    const { user, server, world } = await setUpSynced({ flavour: "akkoma" });
    await user.post("earlier", "Earlier");
    await user.ok("sync");
    world.user("me", { privacy: "private" });
    await user.post("note", "Hello");
    server.fail(OWN_ACCOUNT, 500, { times: Infinity });
    expect((await user.run("sync -r 1")).code).not.toBe(0);
    expect([outline(world), user.queue]).toEqual([["Earlier (public)"], ["POST note"]]);
  });

  test.each(["mastodon", GOTOSOCIAL])("%s is left to apply it", async (flavour) => {
    const { user, world } = await setUpSynced({ flavour, quirks: { hidesPrivacy: true } });
    world.user("me", { privacy: "private" });
    await user.post("note", "Hello");
    await user.ok("sync");
    expect(outline(world)).toEqual(["Hello (private)"]);
  });

  test("a direct or private parent still decides, and an unlisted one cannot", async () => {
    const { user, world } = await setUpSynced({ flavour: "akkoma", quirks: { hidesPrivacy: true } });
    world.user("me", { privacy: "private" });
    for (const visibility of ["direct", "private", "unlisted"]) {
      await user.post(visibility, "Re", `reply_to=${world.post("wren", "@me hi", { visibility }).id}`);
    }
    expect(await syncReport(user)).toMatchObject({ code: 1, held: ["POST unlisted"] });
    expect(outline(world)).toEqual(["Re (direct) < @me hi", "Re (private) < @me hi"]);
  });
});

describe("snac", () => {
  test.each([
    ["a direct poll", `${POLL}\nvisibility=direct`, /poll/],
    ["a private poll", `${POLL}\nvisibility=private`, /poll/],
    ["an unlisted poll", `${POLL}\nvisibility=unlisted`, /poll/],
    ["a poll from an account whose default is private", POLL, /poll/, "private"],
    ["a poll as a reply", `${POLL}\nvisibility=public\nreply_to=FIRST`, /poll/],
    ["a poll with a picture", `${POLL}\nattach=a.png`, /poll/],
    ["sensitive without a warning", "attach=a.png\nsensitive=true", /sensitive/],
  ])("is not sent %s", async (_, headers, reason, privacy = "public") => {
    const context = await setUpSynced({ flavour: "snac" });
    const { user, world, first } = context;
    world.user("me", { privacy });
    user.save("a.png", PNG);
    await user.post("note", "@wren which?", headers.replace("FIRST", first.id), "--force");
    await expectHeld(context, reason);
  });

  test("is sent a public poll, once though its answer is lost, and sensitive with a warning", async () => {
    const { user, server, world } = await setUpSynced({ flavour: "snac" });
    await user.post("poll", "Which?", POLL);
    await user.post("marked", "Look", "sensitive=true\ncw=spiders");
    server.fail(POST, "cut", { after: true });
    await user.ok("sync");
    expect(world.postsBy("me")).toMatchObject([
      { poll: { options: ["tea", "coffee"] } },
      { warning: "spiders" },
    ]);
  });
});

describe("local-only", () => {
  test.each([GOTOSOCIAL, "glitch"])(
    "on %s is asked for by header, and passed down a thread unless switched off",
    async (flavour) => {
      const { user, world } = await setUpSynced({ flavour });
      const parent = world.post("wren", "Neighbours only", { localOnly: true });
      const boost = world.boost("tides", parent);
      await user.post("own", "Own", "local_only=true");
      await user.post("below", "Below", "reply_to=own");
      await user.post("reply", "Reply", `reply_to=${parent.id}\nvisibility=unlisted`);
      await user.post("boosted", "Through a boost", `reply_to=${boost.id}`);
      await user.post("out", "Out", `reply_to=${parent.id}\nlocal_only=false`);
      await user.post("plain", "Plain");
      await user.ok("sync");
      expect(Object.fromEntries(world.postsBy("me").map(({ text, localOnly }) => [text, localOnly]))).toEqual(
        {
          Own: true,
          Below: true,
          Reply: true,
          "Through a boost": true,
          Out: false,
          Plain: false,
        },
      );
    },
  );

  test("is passed to a quote, and kept by a scheduled post", async () => {
    const context = await setUpSynced({ flavour: "glitch" });
    const { user, world } = context;
    const quoted = world.post("wren", "Neighbours only", { localOnly: true });
    await user.post("quoting", "So true", `quote=${quoted.id}`);
    await user.post("later", "On time", "local_only=true\nat=+2h");
    await user.ok("sync");
    passTime(context, 3 * HOUR);
    await user.ok("sync");
    expect(world.postsBy("me")).toMatchObject([{ quoted, localOnly: true }, { localOnly: true }]);
  });

  test.each([
    ["mastodon", {}],
    ["gotosocial", {}],
    ["akkoma", {}],
    ["glitch", { version: "4.3.2+glitch", localOnly: undefined }],
  ])("is held on %s %j, which would ignore it", async (flavour, quirks) => {
    const context = await setUpSynced({ flavour, quirks });
    await context.user.post("note", "Neighbours only", "local_only=true", "--force");
    await expectHeld(context, /local.only/);
  });
});

describe("a picture with a warning and no text", () => {
  test.each([
    ["mastodon", "cw=spiders"],
    ["mastodon", "cw=spiders\nsensitive=true\nvisibility=unlisted"],
    ["glitch", "cw=spiders"],
    ["akkoma", "cw=spiders"],
  ])("scheduled on %s with %j appears marked, and not early", async (flavour, headers) => {
    const context = await setUpSynced({ flavour });
    const { user, world } = context;
    user.save("a.png", PNG);
    await user.post("note", "", `${headers}\nattach=a.png\nat=+2h`);
    await user.ok("sync");
    expect(world.postsBy("me")).toEqual([]);
    passTime(context, 3 * HOUR);
    await user.ok("sync");
    const [post, ...rest] = world.postsBy("me");
    expect([post.warning || post.text, Boolean(post.sensitive || post.warning)]).toEqual(["spiders", true]);
    expect([post.media.length, rest, user.queue]).toEqual([1, [], []]);
  });

  test("sent at once, Mastodon's making a text of the warning is no fault", async () => {
    const { user, world } = await setUpSynced();
    user.save("a.png", PNG);
    await user.post("note", "", "cw=spiders\nattach=a.png");
    expect(await syncReport(user)).toMatchObject({ code: 0, sent: ["POST note"] });
    expect(world.postsBy("me")).toMatchObject([{ text: "spiders", sensitive: true }]);
  });
});
