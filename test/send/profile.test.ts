import fs from "node:fs";
import { expect, test } from "vitest";
import { hasSecret, located } from "../photos/support.ts";
import { FLAVOURS, offlineUser, PNG, setUp, syncUntil } from "../support/index.ts";

const UPDATE = /^PATCH .*update_credentials/;
const HOME = ["Home", "https://example.test/?a=1&b=<2>"];
const numbered = (count) => Array.from({ length: count }, (_, index) => [`f${index}`, `v${index}`]);
const avatarsOf = (user) => (user.has("queuedavatars") ? fs.readdirSync(user.path("queuedavatars")) : []);

async function withProfile(details, options) {
  const context = await setUp(options);
  return { ...context, me: context.world.user("me", details) };
}

async function expectHeld(user, reason) {
  const { code, stderr } = await user.run("sync -s");
  expect([code, stderr]).toEqual([1, expect.stringContaining(reason)]);
  expect(user.queue).toHaveLength(1);
}

test.each(Object.keys(FLAVOURS))(
  "%s: only what is named changes, from the fields at the sync",
  async (flavour) => {
    const { user, server, me } = await withProfile({ bio: "Old bio", fields: [HOME] }, { flavour });
    await user.ok(["queue", "profile", "--name", "Zoë", "--field", "port=a=b+c", "--field", "Phone="]);
    me.fields = [["Phone", "1"], HOME, ["Port", "Horta"], ["Since", "today"]];
    await user.ok("sync -s");
    expect(me).toMatchObject({
      displayName: "Zoë",
      bio: "Old bio",
      fields: [HOME, ["port", "a=b+c"], ["Since", "today"]],
    });
    expect(server.seen(UPDATE)).toHaveLength(1);
    expect(user.queue).toEqual([]);
    expect(await user.ok("log")).toMatch(/sent +PROFILE/);
  },
);

test("changes merge into one request, and a bio alone sends nothing else", async () => {
  const { user, server } = await withProfile({ fields: [HOME] });
  await user.ok("queue profile --bio first --name Wren --field a=1");
  await user.ok(["queue", "profile", "--bio", "- two\r\nlines\u2028more"]);
  expect(await user.ok(["complete", "--", "queue", "remove", "profile", ""])).toMatch(
    /name\t.*\nbio\t.*\nfield:a/,
  );
  await user.ok("queue remove profile name field:A");
  expect(user.queue).toEqual(['PROFILE {"bio":"- two\\nlines\\nmore"}']);
  await user.ok("sync -s");
  const bodies = server.requests.filter(({ line }) => UPDATE.test(line)).map(({ body }) => body);
  expect(bodies).toEqual([{ note: "- two\nlines\nmore" }]);
});

test("a full profile holds the change, and freeing a field releases it", async () => {
  const { user, me } = await withProfile({ fields: numbered(4) });
  await user.ok("queue profile --field Key=abc");
  await expectHeld(user, "your profile has no room for 5 fields");
  expect(me.fields).toEqual(numbered(4));
  expect(await user.ok("queue retry profile")).toContain("will be tried");
  await expectHeld(user, '"msync queue remove profile -a me@example.test"');
  await user.ok("queue profile --field f3=");
  await user.ok("sync -s");
  expect(me.fields).toEqual([...numbered(3), ["Key", "abc"]]);
});

test.each([
  ["no source", undefined],
  ["a source without the fields", { fields: [] }],
  ["a source with an unreadable field", { fields: [{ name: "Home", value: null }] }],
])("%s holds a change of fields", async (_, source) => {
  const { user, server } = await withProfile({});
  const json = { id: "100", username: "me", fields: [{ name: "Home", value: "<a>x</a>" }], source };
  server.fail(/verify_credentials/, { json }, { times: 9 });
  await user.ok("queue profile --field a=1");
  await expectHeld(user, "does not give the text of your other fields");
  expect(server.seen(UPDATE)).toEqual([]);
});

test("a field that the server would cut is not sent", async () => {
  const { user, server } = await withProfile({});
  await user.ok(["queue", "profile", "--field", `Key=${"k".repeat(256)}`]);
  await expectHeld(user, 'would cut the field "Key" at 255');
  expect(server.seen(UPDATE)).toEqual([]);
});

test("an answer that does not show the change holds it", async () => {
  const { user, server } = await withProfile({});
  user.save("me.png", PNG);
  await user.ok("queue profile --name New --bio New --field a=1 --avatar me.png");
  server.fail(UPDATE, { json: { id: "100", display_name: "Old", source: { note: "Older", fields: [] } } });
  await expectHeld(
    user,
    'shows the name "Old", and shows the bio "Older", and shows no avatar, and does not show the field "a"',
  );
});

test("a lost answer is followed by the same result", async () => {
  const { user, server, me } = await withProfile({ fields: [HOME] });
  await user.ok("queue profile --field a=1");
  server.fail(UPDATE, "cut", { after: true });
  await user.ok("sync -s");
  expect([me.fields, user.queue]).toEqual([[HOME, ["a", "1"]], []]);
});

test("a change that is queued while another is under way is not lost", async () => {
  const context = await withProfile({});
  const { user, me } = context;
  await user.ok("queue profile --name One --bio Kept");
  const { sync, proceed } = await syncUntil(context, UPDATE, { words: "sync -s" });
  await user.ok("queue profile --name Two");
  proceed();
  await sync;
  await user.ok("sync -s");
  expect([me.displayName, me.bio, user.queue]).toEqual(["Two", "Kept", []]);
});

test("lines that were written by hand keep their order, and a bad one says what is wrong", async () => {
  const { user, server } = await withProfile({});
  user.save(user.path("sync.queue"), 'PROFILE {"avatar":"../user.config"}\nPROFILE {"name":"Later"}\n');
  expect((await user.run("sync -s")).stderr).toContain("not the name of a picture in queuedavatars/");
  expect(server.seen(UPDATE)).toEqual([]);
});

test("the avatar is a copy without its position, which is gone once it is sent", async () => {
  const { user, me } = await withProfile({});
  const photo = await located().jpeg().toBuffer();
  expect(hasSecret(photo)).toBe(true);
  const file = user.save("my house.jpg", photo);
  await user.ok(["queue", "profile", "--avatar", file]);
  fs.rmSync(file);
  await user.ok("sync -s");
  expect(me.avatar).toMatchObject({ type: "image/jpeg", name: expect.stringMatching(/^\w+\.jpg$/) });
  expect(hasSecret(me.avatar.bytes)).toBe(false);
  expect(avatarsOf(user)).toEqual([]);
});

test("the avatar's copy goes with its entry, however that leaves", async () => {
  const user = offlineUser();
  user.save("me.png", PNG);
  user.save("other.jpg", await located().jpeg().toBuffer());
  await user.ok("queue profile --avatar other.jpg");
  for (const leave of [
    "queue remove profile",
    "queue remove profile avatar",
    "queue clear profile",
    undefined,
  ]) {
    await user.ok("queue profile --avatar me.png");
    expect(avatarsOf(user)).toEqual([expect.stringMatching(/png$/)]);
    if (!leave) user.save(user.path("sync.queue"), "");
    await user.ok(leave ?? "queue print --long");
    expect([avatarsOf(user), user.queue]).toEqual([[], []]);
  }
});

test.each([
  ["queue profile", 2, "Say what to change"],
  ["queue profile --field Port", 2, "write NAME=VALUE"],
  ["queue profile --field =x", 2, "name is empty"],
  ["queue profile --name A --avatar absent.png", 1, "The avatar absent.png cannot be read"],
  ["queue profile --avatar notes.png", 1, "is not a PNG, JPEG, GIF or WebP"],
  ["queue remove profile", 1, "No profile change is queued"],
  ["queue remove profile bio", 1, "No profile bio is queued"],
  ["queue remove fav", 2, "WHAT is missing"],
])("%s is refused", async (words, code, message) => {
  const user = offlineUser();
  user.save("notes.png", "Only text.");
  expect(await user.run(words)).toMatchObject({ code, stderr: expect.stringContaining(message) });
  expect(user.queue).toEqual([]);
});
