import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { interfering, offlineUser, PNG, setUpSynced } from "../support/index.ts";
import { dropLine, killAtPost, statesOf, statusOf, unsentOf } from "../support/outbox.ts";

const having = (text) => expect.stringContaining(text);

describe("text that leaves the queue unsent is kept, and status says so", () => {
  test.each([
    ["its line is dropped", (user) => dropLine(user, "POST note")],
    ["the queue file is deleted", (user) => fs.rmSync(user.path("sync.queue"))],
    ["it is removed", (user) => user.ok("queue remove post note")],
    ["the posts are cleared", (user) => user.ok("queue clear post")],
  ])("%s", async (_, takeAway) => {
    const { user, world } = await setUpSynced();
    await user.post("note", "An hour's work", "cw=long");
    const text = user.read("queuedposts/note");
    await takeAway(user);
    expect(await user.ok("status")).toContain("unsent/note");
    await user.run("sync");
    expect((await statusOf(user)).unsent).toEqual([
      { file: having("unsent/note"), reason: expect.any(String) },
    ]);
    expect([user.read("unsent/note"), user.has("queuedposts/note"), world.postsBy("me")]).toEqual([
      text,
      false,
      [],
    ]);
    fs.rmSync(user.path("unsent/note"));
    expect(await user.ok("status")).not.toContain("unsent");
  });

  test("a stale editor buffer is saved over the queue, and the name is used again", async () => {
    const { user, world } = await setUpSynced();
    await user.post("early", "Early");
    const buffer = user.read("sync.queue");
    await user.post("new_post", "An hour's work");
    user.save(user.path("sync.queue"), buffer);
    await user.post("new_post", "Something else");
    await user.run("sync");
    expect(world.textsBy("me")).toEqual(["Early", "Something else"]);
    expect(await unsentOf(user)).toEqual({ new_post: having("An hour's work") });
  });

  test("a stale buffer that brings back the line of a published post sends nothing", async () => {
    const { user, world } = await setUpSynced({ flavour: "gotosocial" });
    await user.post("note", "Hello");
    const buffer = user.read("sync.queue");
    await user.ok("sync");
    user.save(user.path("sync.queue"), buffer);
    await user.run("sync");
    expect(world.textsBy("me")).toEqual(["Hello"]);
  });

  test("several of one name", async () => {
    const user = offlineUser();
    for (const text of ["First try", "Second try"]) {
      await user.post("note", text);
      await user.ok("queue remove post note");
    }
    expect(await unsentOf(user)).toEqual({ note: having("First try"), "note.1": having("Second try") });
  });

  test("an edit", async () => {
    const { user, world } = await setUpSynced();
    const { id } = world.post("me", "Helo");
    user.save("fix", "Hello, with a long afterthought");
    await user.ok(["queue", "edit", id, "fix"]);
    await user.ok(["queue", "remove", "edit", id]);
    expect(Object.values(await unsentOf(user))).toEqual([having("a long afterthought")]);
  });

  test("a post that is cancelled on the server", async () => {
    const { user, world } = await setUpSynced();
    await user.post("note", "On time", "at=+2h");
    await user.ok("sync");
    await user.ok("queue remove post note");
    await user.ok("sync");
    expect([world.scheduled, await unsentOf(user)]).toEqual([[], { note: having("On time") }]);
  });

  test.each([
    ["removed", (user) => user.ok("queue remove post note")],
    ["dropped", (user) => dropLine(user, "POST note")],
  ])("a post that is %s while unsettled, and had not arrived", async (_, takeAway) => {
    const context = await setUpSynced();
    const { user, world } = context;
    await user.post("note", "Regret");
    await killAtPost(context, { arrived: false });
    await takeAway(user);
    await user.run("sync");
    expect([world.postsBy("me"), await unsentOf(user)]).toEqual([[], { note: having("Regret") }]);
  });
});

test.each([
  [
    "putting its line back",
    (user) => dropLine(user, "POST note"),
    (user) => user.save(user.path("sync.queue"), "POST note\n"),
  ],
  [
    "queueing its file",
    (user) => user.ok("queue remove post note"),
    (user) => user.ok(["queue", "post", user.path("unsent/note")]),
  ],
])("%s sends an unsent post, with a picture whose original has gone", async (_, takeAway, bringBack) => {
  const { user, world } = await setUpSynced();
  const picture = user.save("a.png", PNG);
  await user.post("note", "Look", "attach=a.png\ndescription=A pier");
  fs.rmSync(picture);
  await takeAway(user);
  expect(Object.keys(await unsentOf(user))).toEqual(["note"]);
  await bringBack(user);
  await user.ok("sync");
  expect(world.postsBy("me")).toMatchObject([
    { text: "Look", media: [{ bytes: PNG, description: "A pier" }] },
  ]);
  expect([await unsentOf(user), await statesOf(user)]).toEqual([{}, {}]);
});

test.each(["EPERM", "ENOTSUP", "ENOSYS"])(
  "where chmod fails with %s, a picture is queued, kept, queued again and sent",
  async (chmodFails) => {
    const { user, world } = await setUpSynced();
    Object.assign(user.env, interfering({ chmodFails }));
    const picture = user.save("a.png", PNG);
    await user.post("note", "Look", "attach=a.png");
    fs.rmSync(picture);
    await user.ok("queue remove post note");
    await user.ok(["queue", "post", user.path("unsent/note")]);
    await user.ok("sync");
    expect(world.postsBy("me")).toMatchObject([{ text: "Look", media: [{ bytes: PNG }] }]);
  },
);

test("an unsettled post whose file and line are renamed by hand is not sent twice", async () => {
  const context = await setUpSynced({ flavour: "gotosocial" });
  const { user, world } = context;
  await user.post("note", "The harbour is lovely");
  await killAtPost(context);
  fs.renameSync(user.path("queuedposts/note"), user.path("queuedposts/harbour"));
  user.save(user.path("sync.queue"), "POST harbour\n");
  await user.run("sync");
  expect(world.textsBy("me")).toEqual(["The harbour is lovely"]);
});

test.each([
  ["its line is put back", (user) => user.save(user.path("sync.queue"), "POST note\n")],
  ["it is queued again from unsent/", (user) => user.ok(["queue", "post", user.path("unsent/note")])],
])("an unsettled post that is dropped is not sent twice when %s", async (_, bringBack) => {
  const context = await setUpSynced({ flavour: "gotosocial" });
  const { user, world } = context;
  await user.post("note", "The harbour is lovely");
  await killAtPost(context);
  dropLine(user, "POST note");
  await user.ok("status");
  await bringBack(user);
  await user.run("sync");
  expect(world.textsBy("me")).toEqual(["The harbour is lovely"]);
});

test("a line that is doubled by hand sends its post once", async () => {
  const { user, world } = await setUpSynced({ flavour: "gotosocial" });
  await user.post("note", "Hello");
  user.save(user.path("sync.queue"), "POST note\nPOST note\n");
  await user.run("sync");
  expect(world.textsBy("me")).toEqual(["Hello"]);
});
