// Folders that release 9fd7fe3 wrote, without intents or kinds of hold. test/fixtures/format-2/make.ts shows what is in them.
import { expect, test } from "vitest";
import { newCorrespondent } from "../encryption/support.ts";
import { readFixture, unpackFolder, unpackWorld } from "../support/format-1.ts";
import { HOUR, setUp } from "../support/index.ts";
import { holdKindsOf, outline, passTime, statusOf, syncReport } from "../support/outbox.ts";

async function open(name = "audiences") {
  const [fixture, context] = [readFixture(name, 2), await setUp()];
  expect(fixture.files["state.json"]).not.toMatch(/"intent"|"kind"/);
  unpackFolder(fixture, context.user);
  unpackWorld(fixture, context.world);
  passTime(context, HOUR);
  return context;
}

test("its posts go as they were queued, and so does its kept text", async () => {
  const { user, world } = await open();
  await user.ok(["queue", "post", user.path("unsent/kept")]);
  await user.ok("sync");
  expect(outline(world)).toEqual([
    "Ashore (public)",
    "@wren the code is 4711 (direct)",
    "@wren Ahoy yourself (unlisted) < Ahoy",
    "@wren second thoughts (direct)",
  ]);
});

test("once this release has seen its posts, they keep their audience", async () => {
  const { user, world } = await open();
  await user.ok("status");
  for (const name of ["direct", "reply"]) user.save(user.path("queuedposts", name), `@wren new ${name}`);
  await user.ok("sync");
  expect(outline(world).slice(1)).toEqual(["@wren new direct (direct)", "@wren new reply (unlisted) < Ahoy"]);
});

test("a text that lost its header before that waits until the user names an audience", async () => {
  const { user, world } = await open();
  for (const file of ["queuedposts/direct", "unsent/kept"]) user.save(user.path(file), "@wren new wording");
  const advice = expect.stringContaining("write visibility=");
  expect(await user.run(["queue", "post", user.path("unsent/kept")])).toMatchObject({
    code: 1,
    stderr: advice,
  });
  expect(await syncReport(user)).toMatchObject({ code: 1, held: ["POST direct"], said: advice });
  user.save(user.path("queuedposts/direct"), "visibility=private\n---\n@wren new wording");
  await user.ok("sync");
  expect(outline(world).at(-1)).toBe("@wren new wording (private)");
});

test("its holds get their kinds, and keep their reasons", async () => {
  const { user } = await open("holds");
  const stored = Object.values(JSON.parse(user.read("state.json")).outbox.deliveries);
  const reasons = stored.filter(({ stage }) => stage.is === "held").map(({ stage }) => stage.reason);
  const [fav] = user.queue.slice(-1);
  expect((await statusOf(user)).queue.map(({ reason }) => reason).sort()).toEqual(reasons.sort());
  expect(await syncReport(user, "--send-only")).toMatchObject({ code: 1, sent: [] });
  expect(holdKindsOf(user)).toEqual({
    "POST answer": "encrypted reply",
    "POST quoting": "unsendable",
    "POST orphan": "orphan",
    "POST early": "unknown parent",
    [fav]: "scope",
  });
});

test("each of its holds is released by what it waits for", async () => {
  const { user, world } = await open("holds");
  const send = () => syncReport(user, "--send-only");
  const [fav] = user.queue.slice(-1);
  await user.ok(["config", "access_token", world.issueToken("me")]);
  expect((await send()).sent).toEqual([fav]);
  await user.ok(["queue", "post", user.path("unsent/top")]);
  await user.post("not-yet", "The parent");
  expect((await send()).held).toEqual(["POST answer", "POST quoting"]);
  expect(outline(world).slice(-2).sort()).toEqual([
    "Before its parent (public) < The parent",
    "Below the top (public) < Top",
  ]);
  await user.ok("key new");
  const { name, key } = await newCorrespondent(undefined, "zoe@far.test");
  await user.ok(["key", "add", name, key]);
  expect(holdKindsOf(user)).toEqual({ "POST quoting": "unsendable" });
});
