import fs from "node:fs";
import { expect, test } from "vitest";
import { entries, entry, setUpBlog, textOf } from "../support/feeds.ts";
import { DAY, POST } from "../support/index.ts";

const OWN_POSTS = /accounts\/.*statuses/;
const postponed = (day) => entry(day, { date: "Fri, 01 Jan 2100 00:00:00 GMT" });

test.each([
  ["queued", []],
  ["scheduled on the server", ["--at", "+2h"]],
])("a post that is %s is taken back when its entry is postponed, and goes once later", async (_, flags) => {
  const { user, world, announce, snapshot } = await setUpBlog();
  for (const _round of [1, 2]) {
    await announce(entries(1), ...flags);
    if (flags.length > 0) await user.ok("sync");
    const before = snapshot();
    expect((await announce([postponed(1)], "--dry-run")).stdout).toContain("Would remove");
    expect(snapshot()).toEqual(before);
    expect((await announce([postponed(1)])).stdout).toBe(
      'Removed the queued post of "Day 1"\nWaiting for the date of 1 entry.\n',
    );
    await user.ok("sync");
    expect((await announce([postponed(1)])).stdout).toBe("Waiting for the date of 1 entry.\n");
    expect(await user.ok("status")).not.toContain("unsent");
  }
  world.advance(DAY);
  await user.ok("sync");
  expect(world.textsBy("me")).toEqual([]);
  for (const summary of ["Now.", "Corrected."]) {
    await announce([entry(1, { summary })]);
    await user.ok("sync");
    expect(world.textsBy("me")).toEqual([textOf(entry(1, { summary }))]);
  }
});

test.each([
  ["arrived", true],
  ["did not arrive", false],
])("a postponed post that %s before the link broke ends up published once", async (_, after) => {
  const { user, server, world, announce } = await setUpBlog();
  await announce(entries(1));
  server.fail(POST, "cut", { after, times: 99 });
  server.fail(OWN_POSTS, () => (server.seen(POST).length > 0 ? "cut" : undefined), {
    times: 99,
  });
  await user.run("sync -s -r 1");
  await announce([postponed(1)]);
  await announce(entries(1));
  expect(user.queue).toEqual([]);
  server.faults = [];
  for (const _round of [1, 2]) {
    await user.run("sync");
    await announce(entries(1));
  }
  expect([user.queue, world.textsBy("me")]).toEqual([[], [textOf(entry(1))]]);
});

test("a postponed post is not announced again if the server will not tell whether it arrived", async () => {
  const { user, server, world, announce } = await setUpBlog();
  await announce(entries(1));
  server.fail(POST, "cut", { after: true, times: 99 });
  server.fail(OWN_POSTS, () => (server.seen(POST).length > 0 ? "cut" : undefined), { times: 99 });
  await user.run("sync -s -r 1");
  await announce([postponed(1)]);
  server.faults = [];
  server.fail(OWN_POSTS, 403, { times: 99 });
  expect((await user.run("sync -s")).stderr).toContain("may have been published");
  await announce(entries(1));
  expect([user.queue, world.textsBy("me")]).toEqual([[], [textOf(entry(1))]]);
});

test("a scheduled post that went out before it could be cancelled, and was deleted, is not announced again", async () => {
  const { user, world, announce } = await setUpBlog();
  await announce(entries(1), "--at", "+2h");
  await user.ok("sync");
  await announce([postponed(1)]);
  world.advance(DAY);
  await user.run("sync");
  await user.ok(["queue", "remove", "post", world.postsBy("me")[0].id]);
  await user.ok("sync");
  await announce(entries(1));
  expect([user.queue, world.textsBy("me")]).toEqual([[], []]);
});

test.each([
  ["queued", []],
  ["scheduled on the server", ["--at", "+2h"]],
])("a postponed post that was %s is published once although state.json is lost", async (_, flags) => {
  const { user, world, announce } = await setUpBlog();
  await announce(entries(1), ...flags);
  if (flags.length > 0) await user.ok("sync");
  await announce([postponed(1)]);
  fs.rmSync(user.path("state.json"));
  await announce(entries(1));
  await user.run("sync");
  world.advance(DAY);
  await user.run("sync");
  expect(world.textsBy("me")).toEqual([textOf(entry(1))]);
});

test("a postponed post leaves no text behind that could be queued a second time", async () => {
  const { user, announce } = await setUpBlog();
  await announce(entries(1));
  await announce([postponed(1)]);
  expect(await user.ok("status")).not.toContain("unsent");
});

test("a cancelled text that the user has changed is kept", async () => {
  const { user, announce } = await setUpBlog();
  await announce(entries(1), "--at", "+2h");
  await user.ok("sync");
  await announce([postponed(1)]);
  await user.ok("sync");
  const kept = `unsent/${fs.readdirSync(user.path("unsent"))[0]}`;
  fs.appendFileSync(user.path(kept), "\nMy own words.");
  await announce([postponed(1)]);
  expect(user.read(kept)).toContain("My own words.");
});

test("postponing leaves alone what the user has removed or reworded, and what is published", async () => {
  const { user, world, announce, files } = await setUpBlog();
  await announce(entries(1));
  await user.ok("sync");
  await announce(entries(1, 2, 3));
  const [removed, reworded] = user.queue.map((line) => line.split(" ")[1]);
  await user.ok(["queue", "remove", "post", removed]);
  user.save(user.path("queuedposts", reworded), files()[0].replace("About", "All about"));
  expect((await announce([1, 2, 3].map(postponed))).stderr).toMatch(/Day 3.*You have reworded/);
  await announce(entries(1, 2, 3));
  await user.ok("sync");
  expect(world.textsBy("me")).toEqual([textOf(entry(1)), textOf(entry(3)).replace("About", "All about")]);
});
