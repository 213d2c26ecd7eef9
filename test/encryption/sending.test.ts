import { expect, test } from "vitest";
import { DAY, FLAVOURS, offlineUser, PNG, POST } from "../support/index.ts";
import { copyOf, editQueued, passTime } from "../support/outbox.ts";
import { addFriend, deliver, newCorrespondent, seal, setUpKeyed, signedLetter } from "./support.ts";

const LONG = `@wren Rendezvous ${"at the *old* pier, ".repeat(50)}\n\n<b>Zoë</b> brings leeks`;
const requestsOf = (server) =>
  JSON.stringify(server.requests.map(({ full, body, headers }) => [full, body, headers]));
const bodyOf = async (user, id) => (await user.json(`show ${id} --json`)).body;
const markersOf = (world) => world.textsBy("me").map((text) => /v1 \w+ (\S+)/.exec(text)?.[1] ?? text);

async function pair(options) {
  const context = await setUpKeyed(options);
  return { ...context, friend: await addFriend(context) };
}

test.each(Object.keys(FLAVOURS))(
  "on %s, with every answer lost, each part goes once and the text never",
  async (flavour) => {
    const { user, server, world, friend, key } = await pair({ flavour, quirks: { maxCharacters: 500 } });
    await friend.ok(["key", "add", "me", key]);
    await user.post("secret", LONG, "encrypt=true\ncw=Whereabouts");
    expect(user.queue).toEqual(["ENCRYPT secret"]);
    server.fail(POST, "cut", { after: true, times: Infinity });
    await user.ok("sync");
    const parts = world.postsBy("me");
    expect(markersOf(world)).toEqual(parts.map((_, index) => `${index + 1}/${parts.length}`));
    expect(parts.map(({ parent, visibility }) => [parent, visibility])).toEqual(
      parts.map((_, index) => [parts[index - 1], "direct"]),
    );
    expect(requestsOf(server)).not.toMatch(/Rendezvous|Whereabouts|leeks/);
    await friend.ok("sync");
    for (const reader of [user, friend]) {
      expect(reader.field("encrypted")).toEqual(["signature fits a checked key"]);
      expect(await reader.json(`show ${parts.at(-1).id} --json`)).toMatchObject({
        body: LONG,
        cw: "Whereabouts",
        reply_to: null,
      });
    }
  },
);

test("what cannot be encrypted is refused when queued, even with --force", async () => {
  const user = offlineUser();
  const refusalOf = async (headers, body = "@wren Hush") => {
    user.save("draft", `${headers}\n---\n${body}`);
    const { code, stderr } = await user.run("queue post draft --force --split");
    return code === 1 ? stderr : "queued";
  };
  expect(await refusalOf("encrypt=true")).toContain("msync key new");
  await user.ok("key new");
  user.save("a.png", PNG);
  for (const [headers, cause, body] of [
    ["encrypt=true\nvisibility=private", "cannot have visibility=private"],
    ["encrypt=true\nattach=a.png", "an attachment"],
    ["encrypt=true\npoll=a\npoll=b", "a poll"],
    ["encrypt=true\nquote=123", "a quote"],
    ["encrypt=true", "mentions nobody", "Hush"],
    ["encrypt=true", "more than 10 posts", `@wren ${"ü".repeat(1400)}`],
    ["encrypt=", "true or false"],
    ["encrypted=true", "did you mean encrypt=true"],
    ["encrpyt=yes", "did you mean encrypt=yes"],
    ["encrypt=true", "mentions nobody", "Hush, @wren"],
    ["cw=secretencrypt=true", "run into the header"],
  ]) {
    expect(await refusalOf(headers, body)).toContain(cause);
  }
  expect((await user.run("queue post -", { input: "@wren Hush\nencrypt=true" })).code).toBe(1);
  expect(user.queue).toEqual([]);
  await user.ok(["gen", "--encrypt", "-b", "@wren Hush"]);
  await user.ok("queue post new_post");
  expect([user.queue, user.read("queuedposts/new_post")]).toEqual([
    ["ENCRYPT new_post"],
    expect.stringContaining("encrypt=true\nvisibility=direct\n"),
  ]);
});

test("the longest text that is queued fills ten parts", async () => {
  const { user, world } = await pair();
  user.save("long", `encrypt=true\n---\n@wren ${"x".repeat(4000)}`);
  const excess = Number(/by (\d+) bytes/.exec((await user.run("queue post long")).stderr)[1]);
  await user.post("long", `@wren ${"x".repeat(4000 - excess)}`, "encrypt=true");
  await user.ok("sync");
  expect(markersOf(world).at(-1)).toBe("10/10");
});

test("a recipient without a key holds the message and its replies, until a key is added", async () => {
  const { user, server, world } = await pair();
  world.user("otter");
  await user.post("secret", "@wren @otter Rendezvous", "encrypt=true");
  await user.post("more", "@wren Bring leeks", "reply_to=secret");
  expect(user.queue).toEqual(["ENCRYPT secret", "ENCRYPT more"]);
  expect(await user.run("sync")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("otter@example.test has no key"),
  });
  expect(server.seen(POST)).toEqual([]);
  expect(await user.ok(["key", "add", "otter", (await newCorrespondent()).key])).toContain("ENCRYPT secret");
  await user.ok("sync");
  expect(user.bodies("dm.list")).toEqual(["@wren @otter Rendezvous", "@wren Bring leeks"]);
  expect(user.field("reply to", "dm.list")).toEqual([user.ids("dm.list")[0]]);
  expect(requestsOf(server)).not.toMatch(/Rendezvous|leeks/);
});

test("a swapped key holds messages until the user decides, and so does a swapped account", async () => {
  const { user, server, world, friend } = await pair();
  await user.post("first", "@wren One", "encrypt=true");
  expect((await user.run("sync")).stderr).toContain("as first seen");
  const count = world.postsBy("me").length;
  const forged = await newCorrespondent(world, "wren");
  await user.post("second", "@wren Two", "encrypt=true");
  expect(await user.run("sync")).toMatchObject({ code: 1, stderr: expect.stringContaining("has changed") });
  // Neither a retry nor a profile that hides its key gets round that.
  world.user("wren", { fields: [] });
  await user.ok("queue retry second");
  expect([(await user.run("sync")).code, world.postsBy("me").length]).toEqual([1, count]);
  expect(await user.ok("key list")).toMatch(new RegExp(`CHANGED.*\n.*${forged.key}\n.*${friend.key}`));

  world.user("wren", { fields: [["msync key", forged.key]] });
  await user.ok(["key", "add", "wren", friend.key]);
  server.fail(/accounts\/lookup/, {
    json: { id: "9", acct: "mallory", fields: [{ name: "msync key", value: forged.key }] },
  });
  expect((await user.run("sync")).stderr).toContain("the server calls wren@example.test @mallory");
  await user.ok("queue retry second");
  await user.ok("sync");
  await friend.ok("sync");
  expect(friend.bodies("dm.list")).toEqual(["@wren One", "@wren Two"]);
});

test("a reply to an encrypted message is encrypted, however it is queued, unless it says encrypt=false", async () => {
  const { user, server, world, key } = await setUpKeyed();
  const zoe = await newCorrespondent(world, "zoe@far.test");
  const [, known] = deliver(world, zoe.name, await seal(signedLetter(zoe, { cw: "Whereabouts" }), key));
  await user.ok("sync");
  const [, unseen] = deliver(world, zoe.name, await seal(signedLetter(zoe), key));
  expect(await user.ok(`gen --reply-to ${known.id} -o -`)).toMatch(
    /^cw=Whereabouts\n.*\nencrypt=true\nvisibility=direct\n.*\n@zoe@far.test $/,
  );
  await user.post("one", "@zoe@far.test Rendezvous one", `reply_to=${known.id}`);
  await user.post("two", "@zoe@far.test Rendezvous two", `reply_to=${unseen.id}`);
  await user.post("open", "@zoe@far.test In the clear", `reply_to=${known.id}\nencrypt=false`);
  expect(user.queue).toEqual(["ENCRYPT one", "POST two", "POST open"]);
  await user.ok("sync --send-only");
  expect(requestsOf(server)).not.toContain("Rendezvous");
  expect(markersOf(world)).toEqual(["1/2", "2/2", "1/2", "2/2", "@zoe@far.test In the clear"]);

  user.save("wide", `reply_to=${known.id}\nvisibility=public\n---\n@zoe@far.test Rendezvous`);
  expect((await user.run("queue post wide")).stderr).toContain("It replies to an encrypted message");
});

test("the queue's verb follows the file's header, and a lost header changes nothing", async () => {
  const { user, server, world } = await pair();
  await user.post("plain", "@wren Rendezvous one");
  await user.post("secret", "@wren Rendezvous two", "encrypt=true");
  editQueued(user, "plain", "visibility=default", "encrypt=true");
  editQueued(user, "secret", "encrypt=true\n", "");
  await user.ok("status");
  expect(user.queue).toEqual(["ENCRYPT plain", "ENCRYPT secret"]);
  user.save(user.path("sync.queue"), "POST plain\nENCRYPT secret\n");
  await user.ok("sync");
  expect([markersOf(world), requestsOf(server).includes("Rendezvous")]).toEqual([
    ["1/2", "2/2", "1/2", "2/2"],
    false,
  ]);
});

test("an edit is refused, here or on a machine that has not seen the message, and a deletion takes all parts", async () => {
  const { user, server, world } = await pair();
  const other = copyOf(user);
  await user.post("secret", LONG, "encrypt=true");
  await user.ok("sync");
  const { id } = world.postsBy("me").at(-1);
  for (const one of [user, other]) one.save("fix", "@wren Rendezvous at ten");
  expect((await user.run(`queue edit ${id} fix`)).stderr).toContain("cannot be edited");
  expect((await user.run(`qpost --edit ${id}`, { env: { EDITOR: "true" } })).stderr).toContain(
    "cannot be edited",
  );
  await other.ok(`queue edit ${id} fix`);
  expect((await other.run("sync")).stderr).toContain("cannot be edited");
  expect(requestsOf(server)).not.toContain("Rendezvous");
  await user.ok(`queue remove post ${id}`);
  await user.ok("sync");
  expect(world.postsBy("me")).toEqual([]);
});

/** Syncs over a link that ends after two parts. */
async function sendTwoParts({ user, server }) {
  await user.post("secret", LONG, "encrypt=true");
  server.fail(POST, { status: 503, json: {} }, { skip: 2, times: Infinity });
  expect((await user.run("sync --send-only -r 1")).code).toBe(75);
  server.faults = [];
}

test("a message goes on with the same ciphertext, also from a copy of the folder, and is not sent again", async () => {
  const context = await pair({ flavour: "gotosocial" });
  const { user, world, friend } = context;
  world.quirks.maxCharacters = 500;
  user.save(user.path("state.json"), user.read("state.json").replace(/"characters":\d+/, '"characters":500'));
  await sendTwoParts(context);
  const copy = copyOf(user);
  for (const one of [copy, user]) await one.ok("sync");
  await user.post("short", "@wren Again", "encrypt=true");
  const unsealed = copyOf(user);
  for (const one of [user, unsealed, friend]) await one.ok("sync");
  expect(markersOf(world)).toEqual(["1/5", "2/5", "3/5", "4/5", "5/5", "1/2", "2/2"]);
  expect([await bodyOf(friend, friend.ids().at(-2)), friend.field("encrypted").length]).toEqual([LONG, 2]);
});

test("a message that is edited half-way starts anew, and one that is removed stops", async () => {
  const context = await pair();
  const { user, world, friend } = context;
  await sendTwoParts(context);
  editQueued(user, "secret", LONG, "@wren Cancelled");
  await user.ok("sync");
  await sendTwoParts(context);
  await user.ok("queue remove post secret");
  await user.ok("sync");
  expect([markersOf(world), user.read("unsent/secret")]).toEqual([
    ["1/5", "2/5", "1/2", "2/2", "1/5", "2/5"],
    expect.stringContaining(LONG),
  ]);
  await friend.ok("sync");
  expect(friend.bodies("dm.list")).toEqual(["@wren Cancelled"]);
});

test("a message with a time waits here, and a widened part is deleted before the next goes", async () => {
  const context = await pair({ quirks: { changesVisibility: { direct: "public" } } });
  const { user, server, world } = context;
  await user.post("secret", "@wren Rendezvous", "encrypt=true\nat=+1d");
  await user.ok("sync");
  expect(server.seen(POST)).toEqual([]);
  passTime(context, 2 * DAY);
  expect((await user.run("sync")).code).toBe(1);
  expect([server.seen(POST).length, world.postsBy("me"), user.has("unsent/secret")]).toEqual([1, [], true]);
});

test("a server that drops a recipient's mention is told of", async () => {
  const { user, world } = await pair();
  world.quirks.ignoresBareMentions = true;
  await user.post("secret", "@wren Rendezvous", "encrypt=true");
  expect(await user.run("sync")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("@wren did not get ENCRYPT secret"),
  });
});
