import fs from "node:fs";
import { expect, test } from "vitest";
import { library } from "../library/support.ts";
import { entries, entry, rss, setUpBlog, textOf } from "../support/feeds.ts";
import { DAY, describeWith, PNG, POST, syncUntil } from "../support/index.ts";

const changed = (day, summary = "Better.") => entry(day, { summary });

test("a change rewords the queued post, or queues one edit; other flags alone change nothing", async () => {
  const { user, world, announce } = await setUpBlog();
  await announce(entries(1), "--cw", "boats", "--visibility", "unlisted");
  await announce([changed(1)]);
  await user.ok("sync");
  expect(world.textsBy("me")).toEqual([textOf(changed(1))]);
  user.save("t.liquid", "{{ entry.link }}");
  expect((await announce([changed(1)], "--template", "t.liquid", "--cw", "x")).stdout).toBe("Nothing new.\n");
  for (const summary of ["Third.", "Fourth.", "Fourth."]) await announce([changed(1, summary)]);
  await user.ok("sync");
  await announce([changed(1, "Fourth.")]);
  expect(user.queue).toEqual([]);
  const text = textOf(changed(1, "Fourth."));
  expect(world.postsBy("me")).toMatchObject([
    { text, warning: "boats", visibility: "unlisted", versions: [{}] },
  ]);
});

test("a reworded post keeps its picture, and an edit replaces it only when it has changed", async () => {
  const { user, world, announce, files } = await setUpBlog();
  const showing = (words, alt) => [changed(1, `${words}<img src="/a.png" alt="${alt}">`)];
  user.save("public/a.png", PNG);
  await announce(showing("One", "A pier"), "--site", "public");
  await announce(showing("Two", "A pier"));
  await user.ok("sync");
  await announce(showing("Three", "A pier"), "--site", "public");
  expect(files()[0]).not.toContain("attach=");
  await announce(showing("Three", "A quay"), "--site", "public");
  expect(world.postsBy("me")[0].media).toMatchObject([{ description: "A pier" }]);
  await user.ok("sync");
  expect(world.postsBy("me")).toMatchObject([
    { text: expect.stringContaining("Three"), media: [{ description: "A quay" }] },
  ]);
});

test("what the user removed, deleted or reworded is left alone, and nothing is held", async () => {
  const { user, world, announce } = await setUpBlog();
  await announce(entries(1, 2, 3, 4));
  await user.ok(["queue", "remove", "post", user.queue[0].split(" ")[1]]);
  await user.ok("sync");
  const [here, elsewhere, reworded] = world.postsBy("me");
  await user.ok(["queue", "remove", "post", here.id]);
  await user.ok(["queue", "edit", reworded.id, user.save("mine", "My own words.")]);
  await user.ok("sync");
  elsewhere.deleted = true;
  expect((await announce([1, 2, 3, 4].map((day) => changed(day)))).stderr).toContain("You have reworded");
  expect(user.queue).toEqual([expect.stringContaining(`EDIT ${elsewhere.id}`)]);
  await user.ok("sync");
  await announce([1, 2, 3, 4].map((day) => changed(day, "Again.")));
  expect([user.queue, world.textsBy("me")]).toEqual([[], ["My own words."]]);
});

test("--delete deletes what has gone from within the feed, and not what fell off its end", async () => {
  const { user, world, announce } = await setUpBlog();
  await announce(entries(1, 2, 3, 4));
  await user.ok("sync");
  // The oldest entry is pinned to the top, and the second has fallen off.
  await announce(entries(3, 4, 5, 1), "--delete");
  await announce(entries(3, 6));
  expect(user.queue).toHaveLength(2);
  await announce(entries(3, 6), "--delete");
  await user.ok("sync");
  expect(world.textsBy("me")).toEqual(entries(1, 2, 3, 6).map(textOf));
  expect((await announce(entries(1, 2), "--delete")).stderr).toContain("as in an old build");
  expect(user.queue).toEqual([]);
  expect((await announce(entries(1, 2, 3, 4), "--delete")).stderr).toContain("--force deletes its post");
  expect(user.queue).toEqual([]);
  await announce(entries(1, 2, 3, 4), "--delete", "--force");
  await user.ok("sync");
  expect(world.textsBy("me")).toEqual(entries(1, 2, 3).map(textOf));
});

test("a scheduled post is followed past a late rewording and a lost state", async () => {
  const { user, world, announce } = await setUpBlog();
  await announce(entries(1), "--at", "+2h");
  await user.ok("sync");
  await announce([changed(1)]);
  world.advance(DAY);
  await user.run("sync");
  expect(world.textsBy("me")).toEqual([textOf(entry(1))]);
  fs.rmSync(user.path("state.json"));
  await announce([changed(1)]);
  await user.ok("sync");
  expect(world.textsBy("me")).toEqual([textOf(changed(1))]);
  fs.rmSync(user.path("announcements.json"));
  expect((await announce([changed(1)])).stdout).toBe("Nothing new.\n");
});

test("a change waits while the post is on its way", async () => {
  const blog = await setUpBlog();
  const { user, world, announce } = blog;
  await announce(entries(1));
  const { sync, proceed } = await syncUntil(blog, POST);
  expect((await announce([changed(1)])).stderr).toContain("on its way");
  proceed();
  expect((await sync).code).toBe(0);
  await announce([changed(1)]);
  await user.ok("sync");
  expect(world.textsBy("me")).toEqual([textOf(changed(1))]);
});

test("runs at the same time queue each entry once", async () => {
  const { user, texts } = await setUpBlog();
  user.save("feed.xml", rss(entries(1, 2)));
  await Promise.all([1, 2, 3].map(() => user.ok("announce feed.xml --since 2020", { executable: true })));
  expect(texts()).toEqual(entries(1, 2).map(textOf));
});

async function setUpArchive() {
  const blog = await setUpBlog({ settings: { pull_posts: "oldest_first", archive_posts: "true" } });
  blog.world.fromPhone("Ashore at *last*, with @wren.");
  await blog.announce(entries(1));
  await blog.user.ok("sync");
  await blog.user.ok("sync");
  return blog;
}

test("export can leave announcements out, and its own feed is never announced", async () => {
  const { user, announce } = await setUpArchive();
  expect(await user.ok("export all --format html")).toMatch(/^2 posts/);
  expect(await user.ok("export some --exclude-announcements")).toMatch(/^1 post /);
  const me = library.openAccount("me", { home: user.accounts });
  expect(await me.export(`${user.home}/few`, { excludeAnnouncements: true })).toMatchObject({ posts: 1 });
  fs.rmSync(user.path("archive"), { recursive: true });
  expect((await announce(fs.readFileSync(`${user.home}/all/feed.xml`))).stdout).toContain("Noted 2 entries");
  expect(user.queue).toEqual([]);
});

test("an entry that only resembles or discusses an archived post is announced", async () => {
  const { user, world, announce, texts } = await setUpArchive();
  const federated = entry(2, { title: "The harbour in winter" });
  world.fromPhone(`${federated.title} ${federated.link}`);
  await user.ok("sync");
  const posts = fs
    .readdirSync(user.path("archive"), { recursive: true })
    .filter((name) => name.endsWith(".json"))
    .map((name) => JSON.parse(user.read(`archive/${name}`)))
    .map((saved) => saved.status ?? saved);
  const [ashore, harbour] = ["Ashore", "harbour"].map((word) =>
    posts.find((post) => post.content?.includes(word)),
  );
  const items = [
    entry(3, { link: `https://blog.example/on-${ashore.id}/` }),
    entry(4, { link: ashore.url, title: "Ashore at last" }),
    entry(5, { title: "At", date: ashore.created_at }),
    { ...federated, date: harbour.created_at },
  ];
  await announce(items);
  expect(texts().sort()).toEqual(items.map((item) => textOf(item).replace("@", "%40")).sort());
});

describeWith(["hugo"], "a blog built by Hugo", () => {
  test("has its own entries announced, and neither its pages nor exported posts", async () => {
    const { user, texts } = await setUpArchive();
    user.save("site/config.toml", 'baseURL = "https://hugo.example/log/"\ntitle = "Hugo"');
    user.save("site/content/about.md", "---\ntitle: About\n---\nMe.");
    user.save(
      "site/content/posts/sea.md",
      '---\ntitle: Salt & <sea>\ndate: 2020-03-01\n---\nIt\'s *wet* & "cold".',
    );
    await user.ok("export site/content/posts");
    await user.ok([
      "export",
      "site/content/named",
      "--filename",
      "{{ post.slug }}",
      "--timezone",
      "Asia/Tokyo",
    ]);
    expect((await user.exec(["hugo", "--source", "site", "--buildFuture"])).code).toBe(0);
    expect(await user.ok("announce site/public/index.xml --since 2020")).toContain("Noted 5 entries");
    expect(texts()).toEqual(["Salt & <sea>\n\nIt’s wet & “cold”.\n\nhttps://hugo.example/log/posts/sea/"]);
  });
});
