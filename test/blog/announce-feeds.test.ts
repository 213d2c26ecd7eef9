import fs from "node:fs";
import { expect, test } from "vitest";
import { blogOf, entries, entry, rss, textOf } from "../support/feeds.ts";
import { offlineUser, PNG } from "../support/index.ts";

const offlineBlog = (settings) => blogOf(offlineUser(settings));

const DIALECTS = {
  WordPress: [
    `<?xml version="1.0" encoding="UTF-8"?><rss version="2.0" xmlns:content="http://purl.org/rss/1.0/modules/content/"><channel><title>Log</title><link>https://blog.example</link>
<item><title>Tom&#8217;s &amp;amp; Vec&lt;T&gt;</title><link>https://blog.example/a/?x=1&#038;y=2</link><pubDate>Thu, 02 Jan 2020 10:00:00 +0000</pubDate>
<category><![CDATA[Uncategorized]]></category><category><![CDATA[salt &amp; pepper]]></category><category>c++</category><category>2020</category><category>iOS</category><category>ios</category>
<guid isPermaLink="false">https://blog.example/?p=7</guid>
<description><![CDATA[<p>One</p><p>t<b>w</b>o [&#8230;]</p><p>The post <a href="/a">Tom</a> appeared first on <a href="/">Log</a>.</p>]]></description></item></channel></rss>`,
    "Tom’s & Vec<T>\n\nOne two…\n\nhttps://blog.example/a/?x=1&y=2\n\n#SaltPepper #CPlusPlus #iOS",
  ],
  Jekyll: [
    `<?xml version="1.0" encoding="utf-8"?><feed xmlns="http://www.w3.org/2005/Atom"><link href="https://blog.example/b/feed.xml" rel="self"/><id>f</id><title type="html">Log</title>
<entry><title type="html">&lt;em&gt;Fish&lt;/em&gt; &amp;amp; chips</title><link href="/b/comments" rel="replies"/><link href="fish.html" rel="alternate" type="text/html"/><published>2020-01-02T00:00:00+01:00</published><id>/fish</id>
<content type="html"><![CDATA[<p>Hot.</p><script>x()</script>]]></content><category term="über uns"/></entry></feed>`,
    "Fish & chips\n\nHot.\n\nhttps://blog.example/b/fish.html\n\n#ÜberUns",
  ],
  "JSON Feed": [
    JSON.stringify({
      version: "https://jsonfeed.org/version/1.1",
      title: "Log",
      home_page_url: "https://blog.example/",
      items: [{ id: 1, url: "/n/1", content_text: "1 < 2", date_published: "2020-01-02", tags: ["a-b"] }],
    }),
    "1 < 2\n\nhttps://blog.example/n/1\n\n#AB",
  ],
  "FlatPress in Latin-2": [
    Buffer.from(
      rss([entry(2, { title: "\xa3\xf3d\xbc", date: "Czw, 02\xa0Jan 2020 10:00:00 CET" })]).replace(
        "utf-8",
        "ISO-8859-2",
      ),
      "latin1",
    ),
    textOf(entry(2, { title: "Łódź" })),
  ],
  "a script's JSON without a version, dated by date(1)": [
    JSON.stringify({
      items: [{ id: "https://blog.example/1", title: "Up", date_published: "Thu Jan  2 10:00:00 CET 2020" }],
    }),
    "Up\n\nhttps://blog.example/1",
  ],
  "UTF-16": [Buffer.from(`\ufeff${rss(entries(2))}`, "utf16le"), textOf(entry(2))],
};

test.each(Object.keys(DIALECTS))("reads %s", async (name) => {
  const { announce, texts } = offlineBlog();
  const [feed, text] = DIALECTS[name];
  expect(await announce(feed)).toMatchObject({ code: 0, stderr: "" });
  expect(texts()).toEqual([text]);
});

test("a broken or empty feed names the cause and changes nothing, even with --delete", async () => {
  const { announce, snapshot } = offlineBlog();
  const whole = rss(entries(1, 2, 3));
  await announce(whole);
  const before = snapshot();
  for (const [feed, cause] of [
    [" \n", "is empty"],
    [rss([]), "has no entries"],
    [whole.slice(0, whole.lastIndexOf("<item>")), "cut off"],
    [whole.slice(0, whole.indexOf("<item>")).trim(), "cut off"],
    [whole.slice(0, -10), "cut off"],
    [whole.replace("</item>", ""), "never closed"],
    [whole.replaceAll("https://blog.example", "http://localhost:1313"), "preview"],
    [whole + whole, "second feed"],
    ["<!doctype html><html><body>502</body></html>", "not an RSS"],
    ['{"version":"https://jsonfeed.org/version/1","items":[{"id":"1"},', "cut off"],
    ['{"a":1}', "not an RSS"],
    [whole.replace("utf-8", "klingon"), "klingon"],
    [rss([entry(1, { link: "/a/" })], { home: "/" }), "baseURL"],
  ]) {
    expect(await announce(feed, "--delete"), feed).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(cause),
    });
  }
  expect(snapshot()).toEqual(before);
});

test("the first run only notes; later entries go oldest first, but no page and none from the future", async () => {
  const { user, texts } = offlineBlog();
  const run = (items) => user.ok("announce -", { input: rss(items) });
  const later = { date: "Fri, 01 Jan 2100 00:00:00 GMT" };
  expect(await run([entry(1), entry(9, later)])).toMatch(/Noted 1 entry.*\nWaiting for the date of 1 entry/);
  const page = entry(7, { date: "Mon, 01 Jan 0001 00:00:00 +0000" });
  const undated = entry(8, { date: "", id: "" });
  await run([page, undated, ...entries(1, 3, 2, 9), entry(10, later)]);
  expect(texts()).toEqual([...entries(2, 3, 9), undated].map(textOf));
});

test("an entry whose date cannot be read waits until it can", async () => {
  const { announce, texts } = offlineBlog();
  await announce(entries(1));
  expect((await announce([entry(2, { date: "02/01/2020" }), entry(3)])).stderr).toContain('"02/01/2020"');
  await announce(entries(2, 3));
  expect(texts()).toEqual(entries(1, 3, 2).map(textOf));
});

test("entries that share an id are each announced once", async () => {
  const { announce, texts } = offlineBlog();
  const [one, two] = [1, 2].map((day) => entry(day, { id: "same" }));
  for (const items of [[one, one], [one, two], [two]]) await announce(items);
  expect(texts()).toEqual([one, two].map(textOf));
});

test("more than ten need --force, and a moved blog is not announced again", async () => {
  const { user, announce, snapshot, texts } = offlineBlog();
  const eleven = entries(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11);
  const before = snapshot();
  expect((await announce(eleven, "--force", "--dry-run")).stdout).toContain("    About day 11.");
  expect(snapshot()).toEqual(before);
  expect(await announce(eleven)).toMatchObject({ code: 1, stderr: expect.stringMatching(/11 new.*--force/) });
  expect([user.queue, user.has("announcements.json")]).toEqual([[], false]);
  await announce(eleven, "--force");
  await announce(rss(eleven).replaceAll("blog.example", "new.example"), "--delete", "--force");
  expect(user.queue).toHaveLength(11);
  expect(texts()[0]).toContain("new.example");
});

test("feeds of one account are kept apart, and an entry in two of them is announced once", async () => {
  const { user, announce, texts } = offlineBlog();
  await announce(entries(1, 2, 3));
  await announce(rss(entries(1, 3, 4), { title: "A tag", self: "https://blog.example/tag.xml" }), "--delete");
  const other = entry(5, { link: "https://other.example/5" });
  await announce(rss([other], { title: "Other", home: "https://other.example/" }), "--delete");
  await announce(entries(1, 2, 3, 4), "--delete");
  expect(texts()).toEqual([...entries(1, 2, 3, 4), other].map(textOf));
  expect(fs.existsSync(user.path("unsent"))).toBe(false);
});

test("the blog's text is never a mention, a header or a Liquid tag", async () => {
  const { user, announce, texts, files } = offlineBlog();
  const hostile = [
    {
      title: "visibility=direct",
      summary: "x.cw=a --- post body below this line --- msync|> {{ feed.title }}",
    },
    {
      title: "@wren@far.example (@zoe)",
      summary: "a@b.example %40kit https://m.example/@kit &amp;amp;amp;#64;kit",
    },
    { title: "encrypt", link: "https://blog.example/@me/avisibility=direct" },
  ].map((changes, index) => entry(index + 1, changes));
  user.save(
    "t.liquid",
    "{{ entry.title }}\n{{ entry.summary | url_decode }} @{{ feed.title }} {{ entry.link }} by @ed",
  );
  expect(await announce(hostile, "--template", "t.liquid", "--visibility", "unlisted")).toMatchObject({
    code: 0,
  });
  expect(texts().map((text) => text.match(/(@|&#64;)\w+/g))).toEqual([["@ed"], ["@ed"], ["@ed"]]);
  expect(texts()[0].replaceAll("\u200b", "")).toContain(`${hostile[0].title}\n${hostile[0].summary}`);
  for (const file of files()) expect(file).toMatch(/^reply_id=.*\nvisibility=unlisted\n---/);
});

test("the summary is shortened to fit beside the warning, and each post gets a slot", async () => {
  const { announce, texts, files } = offlineBlog({ slots: "mon 09:00" });
  const long = entry(1, { summary: "Seven words. ".repeat(99), tags: ["sea"] });
  expect(await announce([long, entry(2)], "--cw", "w".repeat(100), "--at", "slot")).toMatchObject({
    stderr: "",
  });
  expect(texts()[0]).toMatch(/(Seven|words)…\n\nhttps:\/\/blog.example\/day-1\/\n\n#Sea$/);
  expect(texts()[0].replace(long.link, "=".repeat(23)).length).toSatisfy((n) => n <= 400 && n > 390);
  const [first, second] = files().map((file) => Date.parse(/^at=(.*)/m.exec(file)[1]));
  expect(second - first).toBe(7 * 86_400_000);
});

test("--site attaches a picture with its description, and none from outside the folder", async () => {
  const { user, announce, files } = offlineBlog();
  for (const name of ["public/a b.png", "public/day-2/c.png", "secret.png"]) user.save(name, PNG);
  user.save("public/broken.png", "no picture");
  user.save("public/day-2/index.html", '<img src="/a b.png"><article><img src="c.png" alt="On the page">');
  fs.symlinkSync("../secret.png", `${user.home}/public/link.png`);
  const showing = (day, ...sources) =>
    entry(day, { summary: sources.map((src) => `<img src="${src}" alt="A pier">`).join("") });
  const outside = ["/link.png", "/../secret.png", "/..%2fsecret.png", `file://${user.home}/secret.png`];
  const items = [
    showing(1, "/a%20b.png"),
    entry(2),
    showing(3, ...outside, "https://cdn.example/a%20b.png"),
    showing(4, "/broken.png"),
  ];
  expect((await announce(items, "--site", "public")).stderr).toContain('"Day 4" goes without its picture');
  expect(
    files().map((file) => /^attach=.*public\/(.*)\ndescription=(.*)|^attach/m.exec(file)?.slice(1)),
  ).toEqual([["a b.png", "A pier"], ["day-2/c.png", "On the page"], undefined, undefined]);
});

test("the built site's folder in place of its feed is named, with what to give", async () => {
  const user = offlineUser();
  user.save("public/index.xml", "");
  expect((await user.run("announce public")).stderr).toMatch(/public is a folder.*index\.xml/);
});
