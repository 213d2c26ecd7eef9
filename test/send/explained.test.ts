// Answers that look like success or say too little, as Mastodon and snac give them.
import { expect, test } from "vitest";
import { PNG, POST, setUpSynced } from "../support/index.ts";
import { statusOf, syncReport, unsentOf } from "../support/outbox.ts";

test.each([
  ["@wrenn@far.test we dock at six", "@wrenn@far.test", []],
  ["@wren@far.test and @wrenn, we dock at six", "@wrenn", ["POST dock"]],
  ["@old@far.test @wrenn@far.test we dock at six", "@wrenn@far.test", ["POST dock"]],
])("the direct message %j says that %s did not get it, and keeps its text", async (text, lost, sent) => {
  const { user, world } = await setUpSynced();
  world.user(lost.slice(1), { isUnknown: true });
  world.alias("old@far.test", "new@near.test");
  await user.post("dock", text, "visibility=direct");
  const report = await syncReport(user);
  expect([report.code, report.sent, user.queue]).toEqual([1, sent, []]);
  expect(report.said).toContain(`: ${lost} did not get POST dock`);
  expect((await unsentOf(user)).dock).toContain(text);
  expect((await statusOf(user)).unsent[0].reason).toMatch(`${lost} did not get it`);
  await user.ok("sync");
  expect(world.textsBy("me")).toHaveLength(1);
});

test.each([
  ["direct", "@OLD@far.test @Wren@Far.test @me see https://far.test/@nobody"],
  ["public", "Who is @nobody?"],
])("a %s post %j has reached all that it had to", async (visibility, text) => {
  const { user, world } = await setUpSynced();
  world.user("nobody", { isUnknown: true });
  world.alias("old@far.test", "new@near.test");
  await user.post("fine", text, `visibility=${visibility}`);
  expect([(await syncReport(user)).code, await unsentOf(user)]).toEqual([0, {}]);
});

test("an edit that adds a mistyped recipient is held", async () => {
  const { user, world } = await setUpSynced();
  world.user("ottr", { isUnknown: true });
  const { id } = world.post("me", "@wren at six", { visibility: "direct" });
  await user.ok(["queue", "edit", id, user.save("more", "@wren @ottr at six")]);
  expect(await syncReport(user)).toMatchObject({
    code: 1,
    said: expect.stringContaining("@ottr did not get it"),
  });
});

test("a repeated key whose post has been deleted is explained, and a retry publishes anew", async () => {
  const { user, server, world } = await setUpSynced();
  await user.post("gone", "Ahoy");
  server.fail(POST, () => Object.assign(world.postsBy("me")[0], { deleted: true }) && "cut", { after: true });
  const { code, said } = await syncReport(user);
  expect([code, world.textsBy("me")]).toEqual([1, []]);
  expect(said).toMatch(/has had this post already.*deleted since.*queue retry gone/);
  await user.ok("queue retry gone");
  await user.ok("sync");
  expect(world.textsBy("me")).toEqual(["Ahoy"]);
});

test("a parent that is deleted at the last moment is named as the cause of a 404", async () => {
  const { user, server, first } = await setUpSynced();
  await user.post("reply", "Ahoy", `reply_to=${first.id}`);
  server.fail(POST, () => void Object.assign(first, { deleted: true }));
  expect((await syncReport(user)).said).toContain(`the post it replies to, ${first.id}, has been deleted`);
});

test("parts in Devanagari fit the server's count", async () => {
  const { user, world } = await setUpSynced();
  const text = "क्षितिज पर प्रकाश है। ".repeat(90).trim();
  await user.post("long", text, "", "--split");
  await user.ok("sync");
  expect(world.textsBy("me").join(" ")).toBe(text);
});

test.each([400, 403, 404, 405, 409, 410, 413, 422])("no hold is only the status %i", async (status) => {
  const { user, server, world, first } = await setUpSynced({ flavour: "gotosocial" });
  user.save("dot.png", PNG);
  await user.post("text", "Ahoy");
  await user.post("picture", "Look", "attach=dot.png");
  for (const words of [`fav ${first.id}`, "block wren", "profile --name Sam"])
    await user.ok(`queue ${words}`);
  server.fail(/^(POST|PATCH)/, { status, body: "" }, { times: Infinity });
  await user.run("sync");
  const reasons = (await statusOf(user)).queue.map(({ reason }) => reason);
  expect(reasons).toEqual(Array(5).fill(expect.stringMatching(`answered ${status}: \\w+ \\w+ \\w+`)));
  expect(world.actions).toEqual([]);
});

test("on snac, a mute is beyond the server, and undoing what was never done leaves nothing to do", async () => {
  const { user, server } = await setUpSynced({ flavour: "snac" });
  server.fail(/^POST .*(mute|unfollow)$/, 404, { times: Infinity });
  for (const words of ["mute wren", "unfollow wren", "unmute me"]) await user.ok(`queue ${words}`);
  const { held, said } = await syncReport(user);
  expect([held, user.queue]).toEqual([["MUTE wren"], ["MUTE wren"]]);
  expect(said).toContain("this server cannot mute accounts");
});

test("a refused unfollow of someone who is followed stays held", async () => {
  const { user, server, world } = await setUpSynced({ flavour: "snac" });
  world.user("me").relations.add("follow wren");
  server.fail(/unfollow$/, 404);
  await user.ok("queue unfollow wren");
  expect((await syncReport(user)).held).toEqual(["UNFOLLOW wren"]);
});

test("pinning someone else's post is held for that reason", async () => {
  const { user, first } = await setUpSynced({ flavour: "snac" });
  user.save(user.path("sync.queue"), `PIN ${first.id}\n`);
  expect((await syncReport(user)).said).toContain("the post is @wren's, and only your own can be pinned");
});

test.each([
  ["2.94", "", "storm", "storm"],
  ["2.94", "storm", "", ""],
  ["2.93", "", "storm", ""],
])("on snac %s, an edit of the warning %j to %j leaves %j", async (version, warning, wanted, result) => {
  const quirks = { version: `4.0.0 (not true; really snac/${version})` };
  const { user, world } = await setUpSynced({ flavour: "snac", quirks });
  const post = world.post("me", "Ahoy", { warning });
  await user.ok(["queue", "edit", post.id, user.save("new", `cw=${wanted}\n---\nAhoy`)]);
  expect([(await syncReport(user)).code, post.warning]).toEqual([Number(wanted !== result), result]);
});
