import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { withDirection } from "../../src/features/archive/export/direction.ts";
import { emojifyHtml, emojifyMarkdown } from "../../src/features/archive/export/emoji.ts";
import { escapeMarkdown, htmlToMarkdown } from "../../src/formats/html/to-markdown.ts";
import { sanitizeHtml } from "../../src/formats/html/to-safe-html.ts";
import { mediaFileFor } from "../../src/store/media/media-files.ts";
import { PNG, setUp } from "../support/index.ts";
import { archived, filesIn } from "./support.ts";

const ARCHIVING = { settings: { pull_posts: "oldest_first", archive_posts: "true" } };

test("times say their zone, and --timezone moves them, their files and their days", async () => {
  const { user, posts } = await archived(({ post }) =>
    ["2026-01-31T23:30:00Z", "2026-07-01T12:00:00Z"].map((time) => post("Tea", { at: Date.parse(time) })),
  );
  const exported = async (folder, flags) => {
    await user.ok(`export ${folder} ${flags}`);
    return filesIn(user, folder);
  };
  expect((await exported("utc", "--format html"))["months/2026-01.html"]).toContain(">2026-01-31 23:30 UTC<");
  const site = await exported("oslo", "--format html --timezone Europe/Oslo");
  expect(site["months/2026-02.html"]).toContain(">2026-02-01 00:30 UTC+01:00<");
  expect(site["index.html"]).toMatch(/>2026-07-01 14:00 UTC\+02:00<[\s\S]*in Europe\/Oslo/);
  expect(site["feed.xml"]).toContain("Sun, 01 Feb 2026 00:30:00 +0100");
  const notes = await exported("notes", "--format obsidian --timezone -03:30");
  expect(notes["2026-01-31 2000 Tea.md"]).toContain("date: 2026-01-31T20:00:00.000-03:30\n");
  const day = "--since 2026-02-01 --until 2026-02-01";
  expect(Object.keys(await exported("day", `--format obsidian --timezone Asia/Tokyo ${day}`))).toEqual([
    "2026-02-01 0830 Tea.md",
  ]);
  expect(
    JSON.parse((await exported("json", "--format json --timezone UTC"))[`${posts[0].id}.json`]),
  ).toMatchObject({
    published: "2026-01-31T23:30:00.000Z",
  });
  for (const zone of ["Mars/Olympus", "CST", "+25:00", ""]) {
    const { code, stderr } = await user.run(["export", "bad", "--timezone", zone]);
    expect([code > 0, /--timezone/.test(stderr), fs.existsSync(`${user.home}/bad`)], zone).toEqual([
      true,
      true,
      false,
    ]);
  }
});

test.each([
  ["<p>Hi</p><p>שלום</p>", "<p *>Hi</p><p *>שלום</p>"],
  ["<p>Hi<br><br>שלום<br>x</p>", "<p *>Hi</p><p *>שלום<br>x</p>"],
  ["<p><b>a<br><br>b</b></p>", "<p *><b>a<br><br>b</b></p>"],
  ['<p><a href="x">@zoe</a> سلام</p>', '<p *><a href="x" *>@zoe</a> سلام</p>'],
  ["<ul><li>א</li><li>b</li></ul>", "<ul *><li>א</li><li *>b</li></ul>"],
  ["<div>a</div><div>א</div>", "<div *>a</div><div *>א</div>"],
  ["<blockquote><p>א</p><p>b</p></blockquote>", "<blockquote *><p>א</p><p *>b</p></blockquote>"],
])("direction in %s", (html, expected) => {
  expect(withDirection(html)).toBe(expected.replaceAll("*", 'dir="auto"'));
});

const EMOJIS = ["a_b", '"><x]('].map((shortcode) => ({ shortcode, url: "e.png" }));

test.each([
  ["<p>:a_b::a_b: at 9:30:a_b: <b>:a_b:</b></p>", 4],
  ["<p>:other: :A_B: a_b: :constructor: :\ufdd00\ufdd1:</p>", 0],
  ["<p><code>:a_b:</code></p><pre><code>x</code> :a_b:</pre><p>:a_b:</p>", 1],
  ['<p><a href="https://a.example/:a_b:"><span>https://</span>a.example/:a_b:</a></p>', 0],
  ['<p><a href="https://a.example/:a_b:">a.example/:a_b:</a> https://b.example/:a_b:/c</p>', 0],
  ['<p><a href="https://a.example/">see :a_b:</a></p>', 1],
  ["<p>:&quot;&gt;&lt;x](:</p>", 1],
])("emoji in %s", (content, count) => {
  const safe = sanitizeHtml(content, { hideQuoteLink: false });
  const html = emojifyHtml(safe, EMOJIS);
  const convert = (source) => htmlToMarkdown(source, { escaped: true });
  const markdown = emojifyMarkdown(safe, EMOJIS, { isHtml: true, forObsidian: false, convert });
  expect([html.split("<img").length - 1, markdown.split("](e.png)").length - 1]).toEqual([count, count]);
  expect(html.replace(/<img [^>]*alt="([^"]*)"[^>]*>/g, "$1")).toBe(safe);
  expect(markdown).not.toMatch(/<x|\ufdd0/);
});

test("an emoji in plain text leaves the rest escaped", () => {
  const options = { isHtml: false, forObsidian: true, convert: escapeMarkdown };
  expect(emojifyMarkdown("*a* :a_b:", EMOJIS, options)).toBe("\\*a\\* ![:a\\_b:|20](e.png)");
});

test("emoji are archived, and a site shows them from its own files only", async () => {
  const { user, server, world } = await setUp(ARCHIVING);
  const emoji = (shortcode, bytes = PNG) => {
    world.media.set(shortcode, { id: shortcode, bytes });
    return { shortcode, url: `${server.origin}/files/${shortcode}.png` };
  };
  world.user("me").json = { display_name: "Me :name:", emojis: [emoji("name"), emoji("bio")] };
  const emojis = [
    ...["text", "cw", "vote"].map((shortcode) => emoji(shortcode)),
    { shortcode: "script", url: "javascript:alert(1)" },
  ];
  const quoted = world.post("wren", ":quote:", { json: { emojis: [emoji("quote")] } });
  const poll = { id: "1", options: [{ title: "Yes :vote:", votes_count: 1 }] };
  const top = world.post("me", ":text: :script:", { warning: "<b> :cw:", quoted, json: { emojis, poll } });
  world.post("zoe", ":reply:", { parent: top, json: { emojis: [emoji("reply")] } });
  await user.ok("sync");
  expect(server.seen(/files/)).toHaveLength(6);
  const exported = async (folder, flags, file) => {
    const { stderr } = await user.run(`export ${folder} --with-replies ${flags}`);
    return { text: filesIn(user, folder)[file], stderr };
  };
  const pageFile = `posts/${top.id}.html`;
  const { text: page } = await exported("site", "--format html", pageFile);
  const pictures = [...page.matchAll(/<img class="emoji" src="(.*?)" alt=":(\w+):"/g)];
  expect(
    pictures.map(([, src, name]) => [name, fs.readFileSync(path.join(user.home, "site/posts", src))]),
  ).toEqual(["name", "cw", "text", "vote", "quote", "reply"].map((name) => [name, PNG]));
  expect(page).toMatch(
    /<summary dir="auto">&lt;b&gt; <img[\s\S]*<p dir="auto">.* :script:[\s\S]*<li dir="auto">/,
  );
  expect(filesIn(user, "site")["feed.xml"]).toContain("&lt;p dir=&quot;auto&quot;&gt;&amp;lt;b&amp;gt; :cw:");
  const shownIn = ({ text }) => [...text.matchAll(/!\[:(\w+):\]/g)].map(([, name]) => name);
  expect(shownIn(await exported("linked", "", `${top.id}.md`))).toEqual(["text", "vote"]);
  expect(shownIn(await exported("bundle", "--media bundle", `${top.id}/index.md`))).toEqual([
    "text",
    "vote",
    "quote",
    "reply",
  ]);
  expect(JSON.parse((await exported("json", "--format json", `${top.id}.json`)).text).content).toContain(
    `src="${emojis[0].url}"`,
  );

  // As in an archive from a release that did not download emoji.
  fs.rmSync(user.path("archive/media"), { recursive: true });
  const older = await exported("older", "--format html", pageFile);
  expect([older.text.includes("<img"), older.stderr]).toEqual([
    false,
    expect.stringContaining("lacks 6 emoji"),
  ]);
  await user.ok("sync --refresh");
  expect((await exported("older", "--format html", pageFile)).text).toBe(page);
});

test("files are named by their content, and never as a page or a drawing", async () => {
  const { user, server, world } = await setUp(ARCHIVING);
  const jpeg = Buffer.from("ffd8ffe000104a46494600", "hex");
  const cases = [
    ["1/original", PNG, ".png"],
    ["2/original", jpeg, ".jpg"],
    ["3.png", jpeg, ".jpg"],
    ["4.jpeg", jpeg, ".jpeg"],
    ["5.svg", Buffer.from('<?xml version="1.0"?><svg onload="x()"/>'), ".bin"],
    ["6.html", Buffer.from("<!doctype html><script>x()</script>"), ".bin"],
    ["7/original", Buffer.from("%PDF-1.4\n"), ".bin"],
  ];
  const media = cases.map(([name, body]) => {
    server.fail(new RegExp(`media_proxy/${name}`), {
      status: 200,
      body,
      headers: { "content-type": "image/png" },
    });
    return { id: name, url: `${server.origin}/media_proxy/${name}` };
  });
  const post = world.post("me", "Look", { media });
  await user.ok("sync");
  // The name under which an earlier release kept it.
  const stored = user.path(mediaFileFor(media[0].url, "archive/media"));
  fs.renameSync(stored.replace(/bin$/, "png"), stored);
  await user.ok("sync --refresh");
  expect(server.seen(/media_proxy/)).toHaveLength(cases.length);
  await user.ok(["export", "out", "--format", "json", "--media", "out/files"]);
  const { attachment } = JSON.parse(filesIn(user, "out")[`${post.id}.json`]);
  expect(
    attachment.map(({ url }) => [fs.readFileSync(path.join(user.home, "out", url)), path.extname(url)]),
  ).toEqual(cases.map(([, ...expected]) => expected));
});
