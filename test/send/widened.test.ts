import { expect, test } from "vitest";
import { HOUR, PNG, POST, setUpSynced } from "../support/index.ts";
import { killAtPost, outline, passTime, statesOf, syncReport, unsentOf } from "../support/outbox.ts";

const DELETE = /^DELETE \/api\/v1\/statuses/;
const WIDENING = { changesVisibility: { direct: "public" } };
const KEPT = { note: expect.stringContaining("@wren secret") };

test.each([
  ["direct as public", "visibility=direct", { quirks: WIDENING }],
  ["direct as private", "visibility=direct", { quirks: { changesVisibility: { direct: "private" } } }],
  ["private as unlisted", "visibility=private", { quirks: { changesVisibility: { private: "unlisted" } } }],
  ["unlisted as public", "visibility=unlisted", { flavour: "other", quirks: { drops: ["visibility"] } }],
  ["a private default as public", "", { quirks: { drops: ["visibility"] } }, "private"],
  ["local-only as federated", "local_only=true", { flavour: "glitch", quirks: { drops: ["localOnly"] } }],
  ["a reply outside its thread", "reply_to=FIRST", { flavour: "akkoma", quirks: { drops: ["parent"] } }],
])(
  "a server publishes %s: it is deleted at once, its text is kept and its reply is held",
  async (_, headers, options, privacy = "public") => {
    const { user, server, world, first } = await setUpSynced(options);
    world.user("me", { privacy });
    await user.post("note", "@wren secret", headers.replace("FIRST", first.id));
    await user.post("reply", "@wren more", "reply_to=note");
    expect(await syncReport(user, "--send-only")).toMatchObject({
      code: 1,
      sent: [],
      held: ["POST reply"],
      said: expect.stringMatching(/POST note.*deleted/s),
    });
    const lines = server.seen();
    expect(lines[lines.findIndex((line) => POST.test(line)) + 1]).toMatch(DELETE);
    expect(await unsentOf(user)).toEqual(KEPT);
    await user.run("sync");
    expect([world.postsBy("me"), server.seen(POST).length]).toEqual([[], 1]);
    expect(await user.ok("log --kind published")).toBe("");
  },
);

test("--quiet tells of it too, and the rest of the queue goes on", async () => {
  const { user, world } = await setUpSynced({ quirks: WIDENING });
  await user.post("note", "@wren secret", "visibility=direct");
  await user.post("other", "Other");
  expect(await user.run("sync --quiet")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(user.path("unsent/note")),
  });
  expect(outline(world)).toEqual(["Other (public)"]);
});

test.each([
  ["the link fails", (server) => server.fail(/./, "cut", { times: Infinity }) ?? "cut"],
  ["the sync is killed", (_, sync) => sync.child.kill("SIGKILL") && "cut"],
])("if %s before the deletion, the next sync deletes it", async (_, interrupt) => {
  const { user, server, world } = await setUpSynced({ quirks: WIDENING });
  await user.post("note", "@wren secret", "visibility=direct");
  server.fail(DELETE, () => interrupt(server, sync));
  const sync = user.run("sync -r 1", { executable: true });
  expect((await sync).code).not.toBe(0);
  expect(outline(world)).toEqual(["@wren secret (public)"]);
  server.faults = [];
  expect(await syncReport(user)).toMatchObject({ code: 1, sent: [] });
  expect([outline(world), await unsentOf(user), server.seen(POST).length]).toEqual([[], KEPT, 1]);
});

test.each([403, 404, 405])(
  "if the deletion is answered with %i, the user gets the post's URL",
  async (status) => {
    const { user, server, world } = await setUpSynced({ quirks: WIDENING });
    await user.post("note", "@wren secret", "visibility=direct");
    server.fail(DELETE, status, { times: Infinity });
    const report = await syncReport(user);
    expect(report).toMatchObject({ code: 1, sent: [] });
    expect(report.said).toContain(`/${world.postsBy("me")[0].id}`);
    await user.run("sync");
    expect(server.seen(POST)).toHaveLength(1);
  },
);

test.each([
  ["wider", "visibility=direct", WIDENING],
  ["outside its thread", "reply_to=FIRST", { drops: ["parent"] }],
])(
  "a post that went out %s and lost its answer is neither sent again nor called sent",
  async (_, headers, quirks) => {
    const context = await setUpSynced({ quirks: { ...quirks, idempotency: "ignore" } });
    const { user, server, first } = context;
    await user.post("note", "@wren secret", headers.replace("FIRST", first.id));
    await killAtPost(context);
    expect(await syncReport(user)).toMatchObject({ code: 1, sent: [], held: ["POST note"] });
    expect(server.seen(POST)).toHaveLength(1);
  },
);

test("a scheduled post that appears wider is not left up in silence", async () => {
  const context = await setUpSynced({ quirks: WIDENING });
  const { user } = context;
  await user.post("note", "@wren secret", "visibility=direct\nat=+2h");
  await user.ok("sync");
  passTime(context, 3 * HOUR);
  expect(await syncReport(user)).toMatchObject({ code: 1, sent: [] });
  expect(await unsentOf(user)).toEqual(KEPT);
});

test("a post that the server narrows, as it does for a silenced account, stays up", async () => {
  const { user, world } = await setUpSynced({ quirks: { changesVisibility: { public: "unlisted" } } });
  await user.post("note", "Hello", "visibility=public");
  await user.post("reply", "More", "reply_to=note");
  expect(await syncReport(user)).toMatchObject({ code: 0, sent: ["POST note", "POST reply"] });
  expect(outline(world)).toEqual(["Hello (unlisted)", "More (unlisted) < Hello"]);
});

test.each([
  ["media", "attach=a.png", /attachment/],
  ["poll", "poll=tea\npoll=coffee", /poll/],
  ["warning", "cw=spiders", /warning/],
  ["quote", "quote=FIRST", /quote/],
])("a post that loses its %s stays up, with a word about it", async (part, headers, word) => {
  const { user, world, first } = await setUpSynced({ quirks: { drops: [part] } });
  user.save("a.png", PNG);
  await user.post("note", "Hello", headers.replace("FIRST", first.id));
  expect(await syncReport(user)).toMatchObject({ sent: ["POST note"], said: expect.stringMatching(word) });
  expect([outline(world), await statesOf(user)]).toEqual([["Hello (public)"], {}]);
});
