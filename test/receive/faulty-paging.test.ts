import fs from "node:fs";
import { expect, test } from "vitest";
import { HOME, idsOf, setUp, setUpSynced } from "../support/index.ts";

test("on Hollo an account's posts and their archive lose nothing between pages", async () => {
  const { user, world } = await setUp({ flavour: "hollo" });
  const write = (count) => Array.from({ length: count }, () => world.post("me", "Mine"));
  const old = write(20);
  await user.ok("config archive posts on");
  await user.ok("sync --only posts -p 3");
  const fresh = write(14);
  await user.ok("sync --only posts -p 3");
  expect(user.ids("posts.list")).toEqual(idsOf([...old.slice(-15), ...fresh]));
  const archived = fs.readdirSync(user.path("archive"), { recursive: true }).join();
  expect(idsOf([...old, ...fresh]).filter((id) => !archived.includes(id))).toEqual([]);
});

test.each(["oldest", "newest"])(
  "%s first: reading ahead is not misled by a link that skips",
  async (order) => {
    const { user, world, first } = await setUpSynced({
      quirks: { linkSkips: ["home"] },
      settings: { pull_home: `${order}_first` },
    });
    const posts = world.backlog("post", 60);
    await user.ok("sync -p 5");
    expect([user.ids(), user.field("gap")]).toEqual([idsOf([first, ...posts]), []]);
  },
);

test("an empty page's link is followed, and so is a max_id that is no post's id", async () => {
  const { user, server, world } = await setUp({ flavour: "gotosocial" });
  const posts = world.backlog("post", 4);
  const linkTo = (id) => ({ link: `<https://elsewhere.invalid/?max_id=${id}>; rel="next"` });
  const answer = ({ query }, real) => {
    if (!query.has("max_id")) return { ...real, headers: linkTo("7") };
    return query.get("max_id") === "7" ? { json: [], headers: linkTo(posts[2].id) } : real;
  };
  server.fail(HOME, answer, { after: true, times: Infinity });
  await user.ok("sync -p 2");
  expect([user.ids(), server.seen(/home\?max_id=7&/).length]).toEqual([idsOf(posts), 1]);
});

test("a list on snac that holds posts twice is read past them", async () => {
  const { user, world } = await setUp({ flavour: "snac" });
  world.lists.push({ id: "1", title: "Crew", members: ["wren"] });
  const posts = world.backlog("post", 11);
  // The second page ends in a post of the first, which as a bound leads back to the top.
  world.statuses.splice(4, 0, posts[10]);
  await user.ok("sync --only list:Crew -p 4");
  expect(user.ids("lists/Crew.list")).toEqual(idsOf(posts));
});

test.each([
  ["pleroma", {}],
  ["akkoma", {}],
  ["akkoma", { numbersConversations: false }],
])("%s %o: conversations come in full, whatever the order of their numbers", async (flavour, quirks) => {
  const { user, server, world } = await setUp({ flavour, quirks, settings: { overlap: "0" } });
  const said = [];
  const say = (parent) => said[said.push(world.post("wren", "@me hi", { visibility: "direct", parent })) - 1];
  const openings = Array.from({ length: 12 }, () => say());
  await user.ok("sync --only dms -p 3");
  for (const index of [11, 3, 7, 9, 0, 10, 5, 1, 2]) say(openings[index]);
  say(say());
  await user.ok("sync --only dms -p 3");
  server.requests.length = 0;
  await user.ok("sync --only dms -p 3");
  expect([user.ids("dm.list"), server.seen().length]).toEqual([idsOf(said), 1]);
});

test("a first run on Pleroma takes the latest conversations", async () => {
  const { user, world } = await setUp({ flavour: "pleroma" });
  const posts = Array.from({ length: 15 }, () => world.post("wren", "@me hi", { visibility: "direct" }));
  await user.ok("sync --only dms -p 2 -m 3");
  expect(user.ids("dm.list")).toEqual(idsOf(posts.slice(-6)));
});
