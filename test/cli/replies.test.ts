import fs from "node:fs";
import { expect, test } from "vitest";
import { offlineUser, setUpSynced } from "../support/index.ts";

const RULE = "--- post body below this line ---";
const mentioning = (...accts) => ({
  mentions: accts.map((acct) => ({ acct, url: `https://elsewhere.test/users/${acct}` })),
});
/** A post whose names are plain text, whoever it really mentions. */
const saying = (text, ...accts) => ({ content: `<p>${text}</p>`, ...mentioning(...accts) });

async function reply(user, id, ...flags) {
  const { stdout, stderr, code } = await user.run(["gen", "-o", "-", "-r", id, ...flags]);
  expect(code, stderr).toBe(0);
  const [header, body] = stdout.split(`${RULE}\n`);
  return { header, body, stderr };
}

/** An entry as the original or an earlier release wrote it. */
function listed(user, visibility, body) {
  user.save(
    user.path("home.list"),
    `status id: 7\nauthor: Zoe (@zoe@far.test)\nbody: ${body}\nvisibility: ${visibility}\n--------------\n`,
  );
}

test("gen --reply-to fills in what is not given, and a boost means the boosted post", async () => {
  const { user, world } = await setUpSynced();
  const parent = world.post("zoe@far.test", "@me @wren soup? mail me at x@y.test", {
    warning: "food",
    visibility: "unlisted",
  });
  const boost = world.boost("tides", parent);
  await user.ok("sync");
  expect(await user.ok(["gen", "-o", "-", "-r", boost.id, "-b", "Yes"])).toBe(
    `cw=food\nreply_to=${parent.id}\nvisibility=default\n${RULE}\n@zoe@far.test @wren Yes`,
  );
  expect(await user.ok(["gen", "-o", "-", "-r", parent.id, "-b", "@wren no", "-c", "", "-p", "dm"])).toBe(
    `reply_to=${parent.id}\nvisibility=direct\n${RULE}\n@zoe@far.test @wren no`,
  );
  expect(user.has("mentions.jsonl")).toBe(false);
  await user.post("direct", "Through the boost", `reply_to=${boost.id}`);
  await user.ok("sync");
  expect(world.postsBy("me")).toMatchObject([{ parent, visibility: "unlisted" }]);
});

test("only the author and the real mentions are filled in", async () => {
  const { user, world } = await setUpSynced();
  const post = (visibility, json, details) =>
    world.post("zoe@far.test", "@me", { visibility, json, ...details });
  const cases = [
    [post("direct", saying("@me keep this from @boss", "me")), ""],
    [post("direct", saying("@me @wren keep this from @boss@work.test", "me", "wren")), "@wren "],
    [post("private", saying("@me @wren hello", "me", "wren")), "@wren "],
    [post("direct", saying("Hello, all", "me", "pat@far.test")), "@pat@far.test "],
    [post("public", saying("Meet @noon", "wren")), "@wren "],
    [post("public", saying("So true"), { quoted: world.post("tides", "@wren look") }), ""],
    [post("direct", saying("@ME hi", "ME", "Me@Example.test", "me@far.test")), "@me@far.test "],
  ];
  const forged = post("direct", saying("hi", "me", "pat @boss"));
  await user.ok("sync");
  for (const [{ id }, others] of cases) {
    expect(await reply(user, id)).toMatchObject({ body: `@zoe@far.test ${others}`, stderr: "" });
  }
  expect(await reply(user, forged.id)).toMatchObject({
    body: "@zoe@far.test ",
    stderr: expect.stringContaining("Not filled in: @pat @boss."),
  });
});

test.each([
  ["notifications.list", { pull_home: "dont_sync" }],
  ["dm.list", { pull_home: "dont_sync", pull_notifications: "dont_sync", pull_dms: "oldest_first" }],
  ["fetched", { pull_home: "dont_sync", pull_notifications: "dont_sync" }],
])("mentions are known for a post that is only in %s", async (place, settings) => {
  const { user, world } = await setUpSynced({ settings });
  const post = world.post("zoe@far.test", "@me @wren", {
    visibility: "direct",
    json: saying("@me @wren not @boss", "me", "wren"),
  });
  const { id } = post;
  world.notify("mention", "zoe@far.test", post);
  if (place === "fetched") await user.ok(["queue", "context", id]);
  await user.ok("sync");
  expect((await user.json(["show", id, "--json"])).file).toContain(place);
  expect(await reply(user, id)).toMatchObject({ body: "@zoe@far.test @wren ", stderr: "" });
});

test("someone whom an edit removed is not filled in from the earlier version", async () => {
  const { user, world } = await setUpSynced();
  const post = world.post("zoe@far.test", "@me", {
    visibility: "direct",
    json: saying("@me @wren hi", "me", "wren"),
  });
  await user.ok("sync");
  post.json = { ...saying("@me hi", "me"), edited_at: "2026-01-01T00:00:00.000Z" };
  await user.ok(["queue", "context", post.id]);
  await user.ok("sync");
  for (const file of ["home.list", "notifications.list"]) fs.rmSync(user.path(file), { force: true });
  expect((await reply(user, post.id)).body).toBe("@zoe@far.test ");
});

test("without a record, a private or direct entry gives only its author, and says so", async () => {
  const user = offlineUser({ instance_url: "https://api.example.test/" });
  const text = "@me @ME@example.test @me@api.example.test keep this from @boss and @pat@far.test";
  for (const visibility of ["direct", "private"]) {
    listed(user, visibility, text);
    expect(await reply(user, "7")).toEqual({
      header: `reply_to=7\nvisibility=${visibility}\n`,
      body: "@zoe@far.test ",
      stderr: expect.stringContaining("Not filled in: @boss, @pat@far.test."),
    });
  }
  listed(user, "public", text);
  expect(await reply(user, "7")).toMatchObject({
    body: "@zoe@far.test @boss@example.test @pat@far.test ",
    stderr: "",
  });
});

test("a torn record is passed over, and one from a newer release is refused", async () => {
  const user = offlineUser();
  listed(user, "direct", "@pat@far.test hi");
  user.save(user.path("mentions.jsonl"), '{"format_version":1,"id":"7","mentions":["pat@f');
  expect((await reply(user, "7")).body).toBe("@zoe@far.test ");
  user.save(user.path("mentions.jsonl"), '{"format_version":2,"id":"7"}\n');
  expect((await user.run("gen -r 7")).stderr).toContain("mentions.jsonl has format version 2");
});

test.each([
  ["gotosocial", "@bob @wren "],
  ["akkoma", "@bob @wren "],
  ["other", "@bob@example.test @wren@example.test "],
  ["snac", "@bob@example.test @wren@elsewhere.test "],
])("on %s, bare names are spelt %j", async (flavour, body) => {
  const { user, world } = await setUpSynced({ flavour });
  const json = { ...saying("@wren hi", "wren"), account: { id: "9", acct: "bob" } };
  world.post("bob", "hi", { json });
  await user.ok("sync");
  const id = user.ids().at(-1);
  expect((await reply(user, id)).body).toBe(body);
  expect((await reply(user, id, "-b", body)).body).toBe(body);
});

test.each([
  ["public", { public: "default", unlisted: "default", private: "private", direct: "direct" }],
  ["private", { public: "default", unlisted: "default", private: "private", direct: "direct" }],
  ["direct", { public: "default", private: "default", direct: "direct" }],
])("the remembered default %s is never written out", async (remembered, written) => {
  const { user } = await setUpSynced();
  const state = JSON.parse(user.read("state.json"));
  state.me = { id: "1", username: "me", ...state.me, defaultVisibility: remembered };
  user.save(user.path("state.json"), JSON.stringify(state));
  for (const [parent, visibility] of Object.entries(written)) {
    listed(user, parent, "hi");
    expect((await reply(user, "7")).header).toBe(`reply_to=7\nvisibility=${visibility}\n`);
  }
});

test("a local-only post is marked wherever it is shown, and its reply is local-only", async () => {
  const { user, world } = await setUpSynced();
  const local = world.post("wren", "Just us", { json: { local_only: true } });
  const forged = world.post("wren", "Not so\nlocal only: yes", { parent: local });
  const boost = world.boost("tides", local);
  await user.ok(["queue", "context", local.id]);
  await user.ok("sync");
  expect(user.field("local only")).toEqual(["yes", "yes"]);
  expect(await user.ok("read home")).toContain("visibility: public\nlocal only: yes\nposted on: ");
  expect((await user.ok(["thread", local.id])).match(/ · local only/g)).toHaveLength(1);
  for (const [{ id }, isLocal] of [
    [local, true],
    [boost, true],
    [forged, false],
  ]) {
    expect((await user.json(["show", id, "--json"])).local_only).toBe(isLocal);
    expect((await reply(user, id)).header.includes("local_only=true\n")).toBe(isLocal);
  }
});

test("in an older entry, a line of the body does not pass for the mark", async () => {
  const user = offlineUser();
  listed(user, "public", "Form\nlocal only: yes\nend");
  expect(await user.json("show 7 --json")).toMatchObject({
    local_only: false,
    body: "Form\nlocal only: yes\nend",
  });
  listed(user, "public", "Form\nvisibility: public\nlocal only: yes");
  expect((await user.json("show 7 --json")).local_only).toBe(false);
});
