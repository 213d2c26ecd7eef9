import fs from "node:fs";
import { expect, test } from "vitest";
import { HOME, idsOf, interfering, setUpSynced, syncUntil } from "../support/index.ts";

const SAVES = {
  "in place": (file, text) => fs.writeFileSync(file, text),
  "by renaming": (file, text) => {
    fs.writeFileSync(`${file}~`, text);
    fs.renameSync(`${file}~`, file);
  },
};

/** The buffer holds one post, and two syncs have since appended two more each. */
async function withOldBuffer() {
  const context = await setUpSynced();
  const { user, world, first } = context;
  const [buffer, posts] = [user.read("home.list"), [first]];
  for (const name of ["early", "late"]) {
    posts.push(...world.backlog(name, 2));
    await user.ok("sync");
  }
  return { ...context, buffer, posts, list: user.path("home.list") };
}

test.each(Object.keys(SAVES))(
  "an old buffer saved %s loses no entry and no reading position",
  async (way) => {
    const { user, world, buffer, posts, list } = await withOldBuffer();
    await user.ok(`position home --past ${posts[2].id}`);
    SAVES[way](list, buffer);
    posts.push(...world.backlog("newest", 1));
    expect(await user.run("sync --quiet")).toMatchObject({
      code: 0,
      stderr: expect.stringContaining("lost 4 entries, now put back"),
    });
    expect((await user.run("sync")).stderr).toBe("");
    expect(user.ids()).toEqual(idsOf(posts));
    expect(await user.json("position home --json")).toMatchObject({ entry: posts[3].id, unread: 3 });
  },
);

test("a buffer that is saved while a sync runs loses nothing", async () => {
  const context = await withOldBuffer();
  const { user, world, buffer, posts, list } = context;
  posts.push(...world.backlog("newest", 1));
  const { sync, proceed } = await syncUntil(context, HOME);
  fs.writeFileSync(list, buffer);
  proceed();
  await sync;
  expect(user.ids()).toEqual(idsOf(posts));
});

test.each(["before home.list", "amid home.list", "wrote .*home.list"])(
  "a sync that is killed %s as it puts entries back writes none twice",
  async (killAt) => {
    const { user, buffer, posts, list } = await withOldBuffer();
    fs.writeFileSync(list, buffer);
    expect((await user.run("sync", { env: interfering({ killAt }) })).code).toBe("SIGKILL");
    await user.ok("sync");
    expect(user.ids()).toEqual(idsOf(posts));
  },
);

test("entries that are removed a second time are set aside, and the gap can be deleted", async () => {
  const { user, buffer, posts, list } = await withOldBuffer();
  for (const _ of [1, 2]) {
    fs.writeFileSync(list, buffer);
    await user.ok("sync");
  }
  expect(user.field("gap")).toEqual([expect.stringContaining("removed/home.list")]);
  expect([...user.ids(), ...user.ids("removed/home.list")]).toEqual(idsOf(posts));
  fs.writeFileSync(list, buffer);
  expect([(await user.run("sync")).stderr, user.read("home.list")]).toEqual(["", buffer]);
});

test.each([
  ["emptied", (list) => fs.truncateSync(list)],
  ["deleted", (list) => fs.rmSync(list)],
  ["cut by an entry", (list, text) => fs.writeFileSync(list, text.slice(0, text.lastIndexOf("status id")))],
])("a list that is %s on purpose stays so, and no copy of it is kept", async (_, change) => {
  const { user, list } = await withOldBuffer();
  change(list, user.read("home.list"));
  const changed = user.read("home.list");
  expect([(await user.run("sync")).stderr, user.read("home.list")]).toEqual(["", changed]);
  expect(fs.readdirSync(user.path(".appended"))).toEqual([]);
});
