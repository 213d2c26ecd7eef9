import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { instanceSchema } from "../../src/mastodon/instance.ts";
import { tryParse } from "../../src/mastodon/lenient.ts";
import { describeWith, HOME, makePoll, setUp } from "../support/index.ts";

async function entriesFor(arrange) {
  const { user, world } = await setUp();
  arrange(world);
  await user.ok("sync");
  return user;
}

test("lists, quotations, code, links, quotes, cards, edits and hidden totals are readable", async () => {
  const content =
    '<h1>Menu</h1><ol start="3"><li>tea<ul><li>green</li></ul></li><li value="9">soup</li></ol><blockquote><p>One</p><p>Two</p></blockquote>' +
    '<pre><code>if (a &lt; b)\n  go();</code></pre><p>Run <code>ls</code>, <del>no</del> &amp;amp; <a href="https://evil.test/x">https://bank.test</a> <ruby>漢<rp>(</rp><rt>kan</rt><rp>)</rp></ruby></p><p class="quote-inline">RE: link</p>';
  const user = await entriesFor((world) => {
    const quoted = world.post("zoe", "Quoted\nwords", { notInHome: true, id: "7", warning: "old news" });
    world.post("wren", "", {
      quoted,
      editedAt: 1e12,
      json: { content, card: { url: "https://a.test/", title: "A\npage" } },
    });
    const poll = {
      id: "1",
      votes_count: 4,
      multiple: true,
      expires_at: null,
      options: [{ title: "a", votes_count: null }],
    };
    world.post("wren", "Gone", { json: { quote: { state: "blocked_account", quoted_status: null }, poll } });
  });
  const text = user.read("home.list");
  expect(text).toContain(
    "body: Menu\n\n3. tea\n   - green\n9. soup\n\n> One\n>\n> Two\n\n```\nif (a < b)\n  go();\n```\n\nRun `ls`, ~~no~~ &amp; https://bank.test (https://evil.test/x) 漢(kan)\nquote: http",
  );
  expect(text).toContain(
    "quote id: 7\nquote author: Zoe (@zoe)\nquote cw: old news\nquote body: Quoted\nwords\nlink: A page (https://a.test/)\n",
  );
  expect(text).toContain("edited on: 2001-09-09T01:46:40.000Z\n");
  expect(text).toContain(
    "quote: (not shown: blocked account)\npoll id: 1\nmultiple choice: yes\n - a ?/4 votes (hidden)\n",
  );
});

test("remote text cannot forge a line or reach the terminal as an escape", async () => {
  const forged =
    "hi\n--------------\nstatus id: 666\rattached: https://evil.test/x\u2028visibility: direct\n1 favs | 2 boosts | 3 replies\n\x1b[2J\x9b\u202eevil";
  const user = await entriesFor((world) => {
    world.user("wren", { json: { display_name: forged } });
    const post = world.post("wren", forged, {
      warning: forged,
      media: [{ id: "1", description: forged }],
      poll: makePoll(world, [forged]),
    });
    world.notify(forged, "wren", post);
  });
  for (const file of ["home.list", "notifications.list"]) {
    const text = user.read(file);
    expect(
      ["status id: ", "attached: ", "visibility: ", "-{14}$", "\\d+ favs"].map(
        (start) => text.match(new RegExp(`^${start}`, "gm")).length,
      ),
    ).toEqual([1, 1, 1, 1, 1]);
    expect(text).not.toMatch(/[^\P{Cc}\n]|[\u2028\u202e]/u);
  }
  expect((await user.json(["show", user.ids()[0], "--json"])).body).toContain(
    "hi\n--------------\nstatus id: 666\nattached: ",
  );
});

test("every notification type reads, known or not, and the excludes apply on any server", async () => {
  const { user, world } = await setUp({
    flavour: "gotosocial",
    settings: { exclude_favs: "true", exclude_follows: "y" },
  });
  const post = world.post("me", "Mine");
  for (const type of ["favourite", "follow", "update", "quote", "moon_phase"]) {
    world.notify(type, "zoe", post);
  }
  world.notify("pleroma:emoji_reaction", "zoe", post, { json: { emoji: "🦦" } });
  world.notify("moderation_warning", "me", undefined, {
    json: { status: null, moderation_warning: { text: "Be kind" } },
  });
  await user.ok("sync");
  expect(user.read("notifications.list").match(/(?<=^at \S+ ).*|^detail.*/gm)).toEqual([
    "Zoe (@zoe) edited a post:",
    "Zoe (@zoe) quoted your post:",
    'Zoe (@zoe) sent a notification of type "moon_phase":',
    "Zoe (@zoe) reacted to your post with 🦦:",
    "Me (@me) received a moderation warning.",
    "detail: Be kind",
  ]);
});

test("one odd item gives a placeholder, once, and never costs its page", async () => {
  const user = await entriesFor((world) => {
    world.post("wren", "nulls", {
      json: {
        spoiler_text: null,
        media_attachments: null,
        mentions: [null],
        favourites_count: "many",
        poll: 7,
      },
    });
    world.post("wren", "no author", { json: { account: null } });
    world.post("wren", "no object", { replaceJson: "surprise" });
    world.post("wren", "", { json: { reblog: { id: "1" } } });
    world.notify("mention", "zoe", undefined, { json: { status: {} } });
    world.post("wren", "deep", { json: { content: `${"<b>".repeat(200_000)}x` } });
    world.post("wren", "fine");
  });
  await user.ok("sync");
  expect(user.bodies()).toEqual([
    "nulls",
    "[This post cannot be shown: its HTML is nested over 100 levels deep.]",
    "fine",
  ]);
  expect([user.field("unreadable").length, user.field("detail", "notifications.list").length]).toEqual([
    3, 1,
  ]);
});

describeWith(["$MSYNC_RECORDINGS"], "the recordings of real servers", () => {
  const exchangesOf = (server) => {
    const folder = path.join(process.env.MSYNC_RECORDINGS, server);
    return fs
      .readdirSync(folder)
      .filter((name) => name.endsWith(".json"))
      .flatMap((name) => JSON.parse(fs.readFileSync(path.join(folder, name), "utf8")));
  };
  const objectsIn = (value) =>
    typeof value === "object" && value ? [value, ...Object.values(value).flatMap(objectsIn)] : [];
  const SERVERS = [
    ["mastodon-4.6", "mastodon", 500],
    ["gotosocial-0.13", "gotosocial", 5000],
    ["snac2-2.94", "snac", 100000],
  ];

  test.each(SERVERS)(
    "every status, notification and instance document of %s is understood",
    async (name, software, characters) => {
      const exchanges = exchangesOf(name);
      const objects = exchanges.flatMap(({ response }) => objectsIn(response.body));
      // New ids, since the same post is recorded in several states.
      const renumber = (items) => items.map((item, index) => ({ ...item, id: String(items.length - index) }));
      const statuses = renumber(objects.filter((item) => item.account && "visibility" in item));
      const notifications = renumber(objects.filter((item) => item.account && item.type));
      const { user, server } = await setUp();
      server.fail(HOME, { json: statuses });
      server.fail(/notifications/, { json: notifications });
      await user.ok("sync -m 1");
      expect(Math.min(statuses.length, notifications.length)).toBeGreaterThan(2);
      expect([user.ids().length, user.field("notification id", "notifications.list").length]).toEqual([
        statuses.length,
        notifications.length,
      ]);
      expect(user.read("home.list") + user.read("notifications.list")).not.toMatch(
        /unreadable:|undefined|<\/?(p|br|span)\b|sent a notification of type/,
      );
      const instances = exchanges.filter(
        ({ request, response }) => /instance\/?$/.test(request.path) && response.status === 200,
      );
      expect(instances.length).toBeGreaterThan(0);
      for (const { response } of instances) {
        expect(tryParse(instanceSchema, response.body)).toMatchObject({ software, limits: { characters } });
      }
    },
  );

  test.each([
    ["dms", /conversations/, "dm.list"],
    ["tag:tea", /timelines\/tag/, "tags/tea.list"],
    ["list:Crew", /timelines\/list/, "lists/Crew.list"],
    ["bookmarks", /v1\/bookmarks/, "bookmarks.list"],
    // These have no recorded page with posts in it, and the same shape as home.
    ["favourites", /favourites/, "favourites.list", HOME],
    ["local", /timelines\/public/, "local.list", HOME],
    ["posts", /accounts\/\d+\/statuses/, "posts.list", HOME],
    ["user:me", /accounts\/\d+\/statuses/, "users/me.list", HOME],
  ])("the timeline %s reads a recorded page", async (timeline, match, file, recorded = match) => {
    const { response } = exchangesOf("mastodon-4.6").find(
      ({ request, response }) => recorded.test(request.path) && response.body.length > 0,
    );
    const { user, server, world } = await setUp();
    world.lists.push({ id: "1", title: "Crew", members: [] });
    server.fail(match, { json: response.body });
    await user.ok(["sync", "--only", timeline]);
    expect(user.ids(file)).toEqual(response.body.map((item) => (item.last_status ?? item).id).reverse());
  });
});
