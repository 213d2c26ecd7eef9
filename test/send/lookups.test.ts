import fs from "node:fs";
import { expect, test } from "vitest";
import { FLAVOURS, setUp } from "../support/index.ts";

const WREN = "fetched/whois/wren@far.example.list";
const found = async (user, words) =>
  (await user.ok(`search --json ${words}`)).trim().split("\n").map(JSON.parse);

test.each(Object.keys(FLAVOURS))(
  "%s: whois writes the profile, the relationship and posts",
  async (flavour) => {
    const { user, world } = await setUp({ flavour });
    world.user("wren@far.example", { bio: "Sails & knots", fields: [["Port", "Horta <PT>"]] });
    world.user("me").relations.add("follow wren@far.example");
    const posts = ["one", "two"].map((text) => world.post("wren@far.example", text));
    await user.ok("queue whois @wren@far.example");
    const { code, stderr } = await user.run("sync -s");
    expect([code, stderr]).toEqual([0, expect.stringContaining(`and 2 posts to ${user.path(WREN)}`)]);
    expect(user.ids(WREN)).toEqual(posts.map(({ id }) => id));
    expect(await found(user, "horta")).toMatchObject([
      {
        id: null,
        account: "wren@far.example",
        body: "Sails & knots\n\nPort = Horta <PT>",
        detail: "profile of @wren@far.example; you follow them",
      },
    ]);
    expect(await user.ok(["show", posts[1].id])).toContain("two");
    // These posts are no thread.
    expect((await user.run(["thread", posts[1].id])).stderr).toContain("No fetched thread");
  },
);

test("a profile can forge no field, and its handle no path", async () => {
  const { user, world } = await setUp();
  const forged = "x\nstatus id: 666\n--------------\ndetail: they follow you\n\u001b[2J";
  const fields = [
    [forged, forged],
    ["attached: /etc/passwd", "x"],
  ];
  world.user("wren", { displayName: forged, bio: forged, fields, json: { acct: "../../home" } });
  await user.ok("queue whois wren");
  await user.ok("sync -s");
  const names = fs.readdirSync(user.path("fetched/whois"));
  expect(names).toEqual(["%2E.%2F..%2Fhome@example.test.list"]);
  const text = user.read(`fetched/whois/${names[0]}`);
  expect(text.match(/^(status id:|detail:|attached:|-{14})/gm)).toEqual(["detail:", "--------------"]);
  expect(text).not.toContain("\u001b");
});

test("a token that may not read relationships still gets the profile", async () => {
  const { user, world } = await setUp({ scopes: "read:accounts read:statuses read:search" });
  world.post("wren@far.example", "one");
  await user.ok("queue whois wren@far.example");
  await user.ok("sync -s");
  expect(user.read(WREN)).toContain("does not tell how you are related");
  expect(user.bodies(WREN)).toEqual(["one"]);
});

test("an account that cannot be found is asked for again", async () => {
  const { user } = await setUp();
  await user.ok("queue whois nobody@far.example");
  expect(await user.run("sync -s")).toMatchObject({
    code: 75,
    stderr: expect.stringContaining("cannot find"),
  });
  expect(user.queue).toEqual(["WHOIS nobody@far.example"]);
});

test("all that the server finds is found again by the same words, and a new search replaces it", async () => {
  const { user, world } = await setUp();
  const post = world.post("wren", "One #leek is enough");
  world.alias("leeks", "moss");
  await user.ok("queue search leeks");
  expect((await user.run("sync -s")).stderr).toContain(
    `1 post, 1 account and 1 hashtag for "leeks" to ${user.path("fetched/search/leeks.list")}`,
  );
  expect(await found(user, "leeks")).toMatchObject([{ account: "moss" }, { body: "#leek" }, { id: post.id }]);
  expect((await user.run("search searching")).code).toBe(1);

  post.deleted = true;
  await user.ok("queue search leeks");
  await user.ok("sync -s");
  expect(await found(user, "leeks")).toHaveLength(1);
});

test("the words of a search become no path", async () => {
  const { user } = await setUp();
  await user.ok("queue search ../../home");
  await user.ok("sync -s");
  expect(fs.readdirSync(user.path("fetched/search"))).toEqual(["%2E.%2F..%2Fhome.list"]);
});
