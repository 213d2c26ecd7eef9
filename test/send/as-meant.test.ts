import { expect, test } from "vitest";
import {
  FLAVOURS,
  HOUR,
  interfering,
  makePoll,
  newServer,
  newUser,
  offlineUser,
  PNG,
  POST,
  setUpSynced,
} from "../support/index.ts";
import { authorize } from "../support/server/login-routes.ts";

const UPLOAD = /^POST \/api\/v2\/media/;

test("on snac a vote counts for its option, and a lost answer is settled through the post", async () => {
  const { user, server, world } = await setUpSynced({ flavour: "snac" });
  const post = world.post("wren", "Which?", { poll: makePoll(world, ["a", "b", "c"]) });
  await user.ok(["queue", "vote", post.id, "3"]);
  server.fail(/^GET \/api\/v1\/polls/, 404, { times: Infinity });
  server.fail(/votes/, "cut", { after: true });
  expect(await user.run("sync --send-only")).toMatchObject({ code: 0, stderr: "" });
  expect([world.actions, user.queue]).toEqual([["vote 2"], []]);
});

test("a description keeps its lines, and stays one line of the file", async () => {
  const { user, world } = await setUpSynced();
  user.save("a.png", PNG);
  await user.ok(["gen", "-f", "a.png", "-d", "A sign:\r\n\r\nvisibility=low\n--- C:\\new", "-p", "dm"]);
  await user.ok("queue post new_post");
  expect(user.read("queuedposts/new_post").split("\n")).toHaveLength(6);
  await user.ok("sync --send-only");
  const [{ visibility, media }] = world.postsBy("me");
  // A form sends each line break as CR LF.
  expect([visibility, media[0].description]).toEqual([
    "direct",
    "A sign:\r\n\r\nvisibility=low\r\n--- C:\\new",
  ]);
  await expect(user.post("typo", "Hi", "attach=a.png\ndescription=x\n  visibilty: direct")).rejects.toThrow(
    "did you mean",
  );
});

test("an upload that the server fails on is tried three times in all, then held with its words", async () => {
  const { user, server, world } = await setUpSynced();
  user.save("a.png", PNG);
  await user.post("photo", "Look", "attach=a.png");
  server.fail(UPLOAD, 503);
  server.fail(UPLOAD, { status: 500, json: { error: "Error processing thumbnail" } }, { times: 3 });
  const results = [];
  for (let round = 0; round < 3; round++) results.push(await user.run("sync --send-only -r 2"));
  expect([results.map(({ code }) => code), server.seen(UPLOAD).length]).toEqual([[75, 1, 1], 4]);
  expect(results[2].stderr).toMatch(/failed 3 times on the attachment .*a.png: Error processing thumbnail/);
  await user.ok("queue retry");
  await user.ok("sync --send-only");
  expect(world.textsBy("me")).toEqual(["Look"]);
});

test("a token that may not check an upload uploads it again", async () => {
  const { user, server, world } = await setUpSynced({ flavour: "akkoma" });
  user.save("a.png", PNG);
  await user.post("photo", "Look", "attach=a.png");
  server.fail(POST, 503);
  await user.run("sync --send-only -r 1");
  const refusal = { status: 403, json: { error: "Insufficient permissions: read:media." } };
  server.fail(/^GET \/api\/v1\/media/, refusal, { times: Infinity });
  await user.ok("sync --send-only");
  expect([world.postsBy("me")[0].media.length, server.seen(UPLOAD).length]).toEqual([1, 2]);
});

async function loggedIn(options) {
  const [server, user] = [await newServer(options), newUser()];
  user.account = `me@127.0.0.1:${server.port}`;
  const words = ["new", "-a", user.account, "--token-store", "file"];
  const printed = await user.ok(words);
  await user.ok(["config", "auth_code", authorize(server.world, printed, "me")]);
  await user.ok(words);
  return { server, user, address: /http\S+/.exec(printed)[0] };
}

// snac has no scopes.
test.each(Object.keys(FLAVOURS).filter((name) => name !== "snac"))(
  "a login to %s has a short address, and is not advised again for the same scopes",
  async (flavour) => {
    const { server, user, address } = await loggedIn({ flavour });
    expect(address.length).toBeLessThan(400);
    server.world.user("wren");
    await user.ok("queue block wren");
    await user.ok("sync --send-only");
    await user.ok("queue mute wren");
    server.fail(/mute$/, { status: 403, json: { error: "insufficient_scope" } }, { times: Infinity });
    expect((await user.run("sync --send-only")).stderr).toContain("logging in again would not help");
    await user.ok(["config", "access_token", server.world.issueToken("me", "read")]);
    expect((await user.run("sync --send-only")).stderr).toContain("--reauthorize");
  },
);

test.each([
  ["Insufficient permissions: write:favourites.", true],
  ["Insufficient permissions: follow | write:follows.", true],
  ["Insufficient permissions: admin:write:accounts.", false],
  ["Your login is currently disabled", false],
])(
  "a token of unknown scopes that is refused with %j: a new login is advised (%s)",
  async (error, isAdvised) => {
    const { user, server, first } = await setUpSynced({ flavour: "akkoma" });
    await user.ok(["queue", "fav", first.id]);
    server.fail(/favourite/, { status: 403, json: { error } });
    const { code, stderr } = await user.run("sync --send-only");
    expect([code, stderr.includes("--reauthorize"), user.queue.length]).toEqual([1, isAdvised, 1]);
  },
);

test.each([
  [{ version: "4.6.4", source_url: "https://git.harbour.test/ours", api_versions: { mastodon: 7 } }, true],
  [{ version: "4.6.4", source_url: "https://git.harbour.test/ours" }, false],
  [
    {
      version: "4.6.0 (compatible; Tidepool)",
      source_url: "https://tidepool.test",
      api_versions: { mastodon: 7 },
    },
    false,
  ],
])("a server that says %j is taken for Mastodon: %s", async (json, isMastodon) => {
  const [server, user] = [await newServer(), newUser()];
  user.addAccount(server.origin, server.world.issueToken("me"));
  server.fail(/v2\/instance/, { json });
  await user.post("later", "Soon", "at=+2h");
  await user.ok("sync --send-only");
  expect(server.world.scheduled).toHaveLength(Number(isMastodon));
});

test.each([
  ["follow #tides", /tags.*follow/],
  ["mute wren", /mute$/],
  ["bookmark FIRST", /bookmark$/],
])("a day's limit on %s stops only that", async (words, match) => {
  const { user, server, world, first } = await setUpSynced();
  const reset = new Date(world.now() + 20 * HOUR).toISOString();
  const headers = { "x-ratelimit-limit": 400, "x-ratelimit-remaining": 0, "x-ratelimit-reset": reset };
  server.fail(match, { status: 429, json: { error: "Too many requests" }, headers });
  await user.ok(`queue ${words.replace("FIRST", first.id)}`);
  await user.run("sync");
  world.post("wren", "news");
  await user.ok(["queue", "fav", first.id]);
  expect((await user.run("sync")).code).toBe(75);
  expect([world.actions, user.bodies().at(-1), server.seen(match).length]).toEqual([
    [`fav ${first.id}`],
    "news",
    1,
  ]);
});

test("following a moved account names the new handle, and a forbidden quote the real reason", async () => {
  const { user, world } = await setUpSynced();
  world.user("zoe@old.test", { movedTo: world.user("zoe@new.test") });
  const quote_approval = { automatic: [], manual: [], current_user: "denied" };
  const [told, untold] = [{ quote_approval }, {}].map((json) =>
    world.post("wren", "Mine", { forbidsQuotes: true, json }),
  );
  await user.ok("queue follow zoe@old.test");
  await user.post("one", "Hah", `quote=${told.id}`);
  await user.post("two", "Ho", `quote=${untold.id}`);
  const [{ held }] = (await user.json("sync --send-only --json")).accounts;
  const forbidden = expect.stringContaining("its author does not allow you to quote it");
  expect(Object.fromEntries(held.map(({ entry, reason }) => [entry, reason]))).toEqual({
    "FOLLOW zoe@old.test": expect.stringContaining("has moved to @zoe@new.test"),
    "POST one": forbidden,
    "POST two": forbidden,
  });
});

test("an answer that lacks a field names it", async () => {
  const { user, server, first } = await setUpSynced();
  await user.ok(["queue", "context", first.id]);
  await user.post("note", "Hello");
  server.fail(/context/, { json: { ancestors: [] } });
  server.fail(POST, { json: { id: "1", account: { acct: "me" } } });
  const { stderr } = await user.run("sync --send-only -r 1");
  expect(stderr).toContain('the field "descendants" is missing');
  expect(stderr).toContain('the field "account.id" is missing');
});

test("a reply takes the language of the user's own post, and not of another's", async () => {
  const { user, world } = await setUpSynced();
  const [own, other] = ["me", "wren"].map((name) => world.post(name, "Hej", { language: "da" }));
  await user.post("a", "Og mere", `reply_to=${own.id}`);
  await user.post("b", "Hello", `reply_to=${other.id}`);
  await user.post("c", "Auf Deutsch", `reply_to=${own.id}\nlanguage=de`);
  await user.ok("sync --send-only");
  expect(
    world
      .postsBy("me")
      .slice(1)
      .map(({ language }) => language),
  ).toEqual(["da", undefined, "de"]);
});

test.each([
  ["akkoma", ["text/markdown", "text/plain"]],
  ["gotosocial 0.20", ["text/markdown", "text/plain"]],
  ["mastodon", ["held", undefined]],
  ["snac", [undefined, "held"]],
])("on %s format=markdown and format=plain give %j", async (flavour, expected) => {
  const { user, world } = await setUpSynced({ flavour });
  await user.ok("gen -b markdown --format Markdown");
  await user.ok(["queue", "post", "new_post", user.save("b", "format=plain\n---\nplain")]);
  await user.run("sync --send-only");
  const fates = ["markdown", "plain"].map((text) => world.postsBy("me").find((post) => post.text === text));
  expect(fates.map((post) => (post ? post.contentType : "held"))).toEqual(expected);
});

test("an unknown format is refused, and a text that only begins like the header is text", async () => {
  const user = offlineUser();
  await expect(user.post("a", "Hi", "format=html")).rejects.toThrow("write markdown or plain");
  await user.ok(["queue", "post", user.save("b", "format=json\nis what you want")]);
  expect(user.read("queuedposts/b")).toContain("---\nformat=json\n");
});

test("a picture without a description gets a notice, or with require_descriptions a refusal", async () => {
  const user = offlineUser();
  for (const name of ["a.png", "b.png"]) user.save(name, PNG);
  user.save("post", "attach=a.png\ndescription=A pier\nattach=b.png\n---\nLook");
  expect(await user.run("queue post post")).toMatchObject({
    code: 0,
    stderr: expect.stringContaining("no description for b.png"),
  });
  await user.ok("config require_descriptions true");
  expect([(await user.run("queue post post")).code, user.queue]).toEqual([1, ["POST post"]]);
});

test("a rename that is refused for a moment is tried again, and one that stays refused is reported", async () => {
  const { user, world } = await setUpSynced();
  user.save("a.png", PNG);
  Object.assign(user.env, interfering({ busyRenames: 2 }));
  await user.post("photo", "Look", "attach=a.png");
  await user.ok("sync");
  expect([world.textsBy("me"), user.bodies().at(-1)]).toEqual([["Look"], "Look"]);
  const stuck = await user.run("queue fav 123", { env: interfering({ busyRenames: 1000 }) });
  expect(stuck).toMatchObject({ code: 1, stderr: expect.stringContaining("permission denied") });
});
