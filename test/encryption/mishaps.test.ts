import fs from "node:fs";
import { Encrypter, Stanza } from "age-encryption";
import { expect, test } from "vitest";
import { offlineUser, POST } from "../support/index.ts";
import { editQueued } from "../support/outbox.ts";
import { addFriend, deliver, newCorrespondent, partsOf, seal, setUpKeyed, signedLetter } from "./support.ts";

const requestsOf = (server) => JSON.stringify(server.requests.map(({ full, body }) => [full, body]));

async function withZoe() {
  const context = await setUpKeyed();
  return { ...context, zoe: await newCorrespondent(context.world, "zoe@far.test") };
}

test.each(["encrypt\n---\n", "--encrypt\n", "cw=x\n---\nencrypt=ture\n", "cw=x\n---\nencrypt=\n"])(
  "a text that begins %j is refused",
  async (start) => {
    const user = offlineUser();
    user.save("draft", `${start}@wren Hush`);
    expect((await user.run("queue post draft")).stderr).toContain("looks like a header");
    expect(user.queue).toEqual([]);
  },
);

test("a kept text that only its line had called encrypted is queued as encrypted again", async () => {
  const user = offlineUser();
  await user.ok("key new");
  await user.post("secret", "@wren Rendezvous", "encrypt=true");
  editQueued(user, "secret", "encrypt=true\n", "");
  await user.ok("queue remove post secret");
  await user.ok(["queue", "post", user.path("unsent/secret")]);
  expect(user.queue).toEqual(["ENCRYPT secret"]);
});

test("a line that becomes ENCRYPT while its post is being prepared is not sent in the clear", async () => {
  const context = await setUpKeyed();
  const { user, server, world } = context;
  const friend = await addFriend(context);
  const parent = world.post("wren", "Where?");
  await user.post("secret", "@wren Rendezvous", `reply_to=${parent.id}`);
  server.fail(new RegExp(`^GET .*statuses/${parent.id}$`), async () => {
    user.save(user.path("sync.queue"), "ENCRYPT secret\n");
    await user.ok("status");
  });
  for (const one of [user, user, friend]) await one.ok("sync");
  expect(requestsOf(server)).not.toContain("Rendezvous");
  expect(friend.bodies("dm.list")).toEqual(["@wren Rendezvous"]);
});

test("a reply that sync has found to be encrypted says why it is held, stays encrypted, and is released by a key", async () => {
  const { user, server, world, key, zoe } = await withZoe();
  world.user(zoe.name, { fields: [] });
  const [, parent] = deliver(world, zoe.name, await seal(signedLetter(zoe), key));
  await user.post("answer", "@zoe@far.test Rendezvous", `reply_to=${parent.id}`);
  expect((await user.run("sync --send-only")).stderr).toMatch(/has no key.*encrypt=false sends it/);
  parent.text = "@me Nothing secret here";
  expect(await user.ok(["key", "add", zoe.name, zoe.key])).toContain("POST answer");
  await user.ok("sync --send-only");
  expect([requestsOf(server).includes("Rendezvous"), server.seen(POST).length]).toEqual([false, 2]);
});

test("a message whose earlier part is deleted says how to go on", async () => {
  const { user, server, world } = await withZoe();
  await user.post("secret", "@zoe@far.test Rendezvous", "encrypt=true");
  server.fail(POST, { status: 503, json: {} }, { skip: 1, times: Infinity });
  await user.run("sync --send-only -r 1");
  server.faults = [];
  server.fail(new RegExp(`^GET .*statuses/${world.postsBy("me")[0].id}$`), {
    status: 404,
    json: { error: "Not found" },
  });
  expect((await user.run("sync --send-only")).stderr).toContain("change its text to send it anew");
});

test("an old key that the keyring has lost stops neither new messages nor a backup", async () => {
  const { user, world, zoe } = await withZoe();
  user.save(user.path("keys.json"), user.read("keys.json").replace(/,\s*"secret": ".*"/, ""));
  await user.ok("key new --force");
  const key = (await user.ok("key show")).trim();
  deliver(world, zoe.name, await seal(signedLetter(zoe), key));
  await user.ok("sync");
  expect(user.bodies("dm.list")).toEqual(["@me The pier at nine."]);
  expect(await user.run("key export")).toMatchObject({
    code: 0,
    stdout: expect.stringContaining(key),
    stderr: expect.stringContaining("is left out"),
  });
});

test("a removed key is not pinned again from the profile that came with an old message", async () => {
  const { user, world, key, zoe } = await withZoe();
  const [, parent] = deliver(world, zoe.name, await seal(signedLetter(zoe), key));
  await user.ok("sync");
  const renewed = await newCorrespondent(world, zoe.name);
  await user.ok(["key", "remove", zoe.name]);
  deliver(world, zoe.name, await seal(signedLetter(renewed), key), { parent });
  await user.ok("sync");
  expect((await user.json("key list --json")).contacts).toMatchObject([{ key: renewed.key, offered: null }]);
});

test("the commands that key list offers name the account, and quote the handle", async () => {
  const user = offlineUser();
  const [{ key }, { key: offered }] = [await newCorrespondent(), await newCorrespondent()];
  const contact = { account: "a$(b)@far.test", key, offered, trust: "first-seen", dismissed: [] };
  user.save(user.path("keys.json"), JSON.stringify({ format_version: 1, own: [], contacts: [contact] }));
  expect(await user.ok("key list")).toContain(`key add -a ${user.account} 'a$(b)@far.test' ${offered}`);
});

test("an ordinary post that begins like a marker keeps its warning and its audience", async () => {
  const { user, world } = await withZoe();
  const post = world.post("zoe@far.test", "msync-encrypted v1 is out", {
    visibility: "private",
    warning: "Software",
  });
  await user.ok("sync");
  expect(await user.json(`show ${post.id} --json`)).toMatchObject({
    body: "msync-encrypted v1 is out",
    cw: "Software",
    visibility: "private",
  });
});

test("a message for more than a hundred keys or accounts is neither opened nor queued", async () => {
  const { user, world, key, zoe } = await withZoe();
  const { id, plain } = signedLetter(zoe);
  const encrypter = new Encrypter();
  encrypter.addRecipient(key.split("-")[1]);
  const stanzas = Array.from({ length: 101 }, () => new Stanza(["other"], new Uint8Array(1)));
  encrypter.addRecipient({ wrapFileKey: () => stanzas });
  deliver(world, zoe.name, partsOf(id, Buffer.from(await encrypter.encrypt(plain)).toString("base64"), 2));
  const to = Array.from({ length: 101 }, (_, index) => `a${index}@b`);
  deliver(world, zoe.name, await seal(signedLetter(zoe, { to: ["me@example.test", ...to] }), key));
  await user.ok("sync");
  expect(user.field("encrypted").map((mark) => mark.split(":")[0])).toEqual(["damaged", "damaged"]);
  user.save("crowd", `encrypt=true\n---\n@${to.join(" @")}`);
  expect((await user.run("queue post crowd")).stderr).toContain("at most 100 accounts");
});

test("when the state is lost half-way, the user is told to look for the last part", async () => {
  const { user, server } = await withZoe();
  await user.post("secret", "@zoe@far.test Rendezvous", "encrypt=true");
  server.fail(POST, { status: 503, json: {} }, { skip: 1, times: Infinity });
  await user.run("sync --send-only -r 1");
  fs.rmSync(user.path("state.json"));
  expect((await user.run("sync --send-only")).stderr).toContain("If its last part is there");
});
