// The habits of real generators, each in an invented feed.
import { describe, expect, test } from "vitest";
import { blogOf, entries, entry, escapeXml, rss, textOf } from "../support/feeds.ts";
import { offlineUser, PNG } from "../support/index.ts";

const offlineBlog = () => blogOf(offlineUser());
const { link } = entry(1);
const HOME = "https://blog.example/";
const content = (html) => ({ summary: "", more: `<content:encoded>${escapeXml(html)}</content:encoded>` });
const atom = (inner, attributes = "") =>
  `<feed xmlns="http://www.w3.org/2005/Atom" ${attributes}><title>Log</title><id>f</id>${inner}</feed>`;

/** The paragraphs of the post that announces one entry. */
async function partsOf(changes, ...flags) {
  const { announce, texts } = offlineBlog();
  const feed = rss([entry(1, changes)], { title: "Galley" });
  expect(await announce(feed, ...flags)).toMatchObject({ code: 0, stderr: "" });
  return texts()[0].split("\n\n");
}

describe("which entries are announced", () => {
  test.each([
    ["below all that were known", entries(5, 6, 7), entries(2, 5, 6)],
    ["below a pinned entry", entries(5, 6, 7, 1), entries(2, 5, 6, 1)],
  ])("an old entry that slides back in %s is only noted", async (_, before, after) => {
    const { announce, user } = offlineBlog();
    await announce(before);
    expect(await announce(after)).toMatchObject({
      stdout: "Noted 1 entry, not to be announced.\n",
      stderr: expect.stringMatching(/"Day 2" is older than/),
    });
    expect(user.queue).toHaveLength(before.length);
  });

  test("an entry that is dated between known ones is new", async () => {
    const { announce, texts } = offlineBlog();
    for (const days of [
      [2, 5],
      [2, 3, 5],
    ])
      await announce(entries(...days));
    expect(texts()).toEqual(entries(2, 5, 3).map(textOf));
  });

  const news = (day, changes) => entry(day, { link: `${HOME}news.html`, id: "", ...changes });

  test.each([
    ["without ids", {}],
    ["with the link as their id", { id: `${HOME}news.html` }],
    ["under one title", { title: "News" }],
    ["without dates", { date: "" }],
  ])("entries that share a page %s each keep their own post", async (_, changes) => {
    const { announce, texts } = offlineBlog();
    await announce([entry(0)]);
    const [one, two, three] = [1, 2, 3].map((day) => news(day, changes));
    const better = { ...two, summary: "Better." };
    for (const items of [[one], [one, two], [one, better], [better, three], [three]]) await announce(items);
    expect(texts()).toEqual([one, better, three].map(textOf));
  });

  test("a page that shows only its latest news gets a post for each", async () => {
    const { announce, texts } = offlineBlog();
    for (const day of [1, 2]) await announce([news(day)]);
    expect(texts()).toEqual([news(1), news(2)].map(textOf));
  });

  test.each([
    ["2024/9/24 14:33:00", "2024-09-24T14:33"],
    ["Ter, 24 Set 2024 19:42:40 -0300", "2024-09-24T22:42"],
    ["mar 24 set 2024 19:42 GMT+2", "2024-09-24T17:42"],
    ["Di, 24 Dez 2024 10:00:00 +01:00", "2024-12-24T09:00"],
    ["24 marraskuuta 2024", "2024-11-24T00:00"],
    ["1er août 2024 à 9h05", "2024-08-01T09:05"],
    ["Вт, 24 сентября 2024 г. 10:00 +0300", "2024-09-24T07:00"],
    ["2024年9月24日 下午2:33", "2024-09-24T14:33"],
    ["T3, 24 Th09 2024 10:00:00 +0700", "2024-09-24T03:00"],
    ["September 24th, 2024 12:05 am EDT", "2024-09-24T04:05"],
    ["Tue, 24 Sep 24 10:00 Z", "2024-09-24T10:00"],
    ["02.01.2024", "2024-01-02T00:00"],
    ["24/09/2024", "2024-09-24T00:00"],
    ["9/24/2024 2:33:00 PM", "2024-09-24T14:33"],
    ["1727188380", "2024-09-24T14:33"],
  ])("the date %s is read", async (date, time) => {
    const user = offlineUser();
    const flags = ["--since", "2020", "--template", user.save("t.liquid", "{{ entry.date }}")];
    await user.ok(["announce", user.save("feed.xml", rss([entry(1, { date })])), ...flags], {
      env: { TZ: "UTC" },
    });
    expect(blogOf(user).texts()[0]).toContain(time);
  });

  test.each([
    ["03/04/2024", "ambiguous"],
    ["31 Feb 2024", "neither"],
    ["3 listopada 2024", "neither"],
    ["1403/7/3", "neither"],
  ])("the date %s is not guessed", async (date, said) => {
    const { announce, user } = offlineBlog();
    expect([(await announce([entry(1, { date })])).stderr, user.queue]).toEqual([
      expect.stringContaining(said),
      [],
    ]);
  });

  test("an id or an enclosure stands in for a missing link, and the lack of both is said", async () => {
    const { announce, texts } = offlineBlog();
    const made = (title, id) =>
      `<entry><title>${title}</title><link href=""/><id>${id}</id><updated>2020-01-02T00:00:00Z</updated></entry>`;
    expect((await announce(atom(made("B", "urn:b") + made("A", link)))).stderr).toMatch(
      /^msync: "B" has no web.*\n$/,
    );
    const more = '<enclosure url="https://pod.example/1.mp3" type="audio/mpeg"/>';
    await announce(
      rss([entry(3, { link: "", summary: "", more })], { title: "Pod", home: "https://pod.example/" }),
    );
    expect(texts()).toEqual([`A\n\n${link}`, "B", "Day 3\n\nhttps://pod.example/1.mp3"]);
  });

  test("--base completes relative links", async () => {
    const { announce, texts } = offlineBlog();
    const feed = rss([entry(1, { link: "one/" }), entry(2, { link: "/log/two/" })], { home: "", self: "" });
    expect(await announce(feed)).toMatchObject({ code: 1, stderr: expect.stringContaining("--base") });
    expect((await announce(feed, "--base", "blog.example")).code).toBe(2);
    await announce(feed, "--base", `${HOME}log`);
    expect(texts().map((text) => text.split("\n").at(-1))).toEqual([`${HOME}log/one/`, `${HOME}log/two/`]);
  });
});

describe("what a post says", () => {
  const filler = "word ".repeat(77);
  test.each([
    ["a word", `${filler}and extraordinarily long`, /word and…$/],
    ["a sentence", `${"word ".repeat(60)}ashore. Then ${filler}`, /word ashore…$/],
    ["a link", `${filler}https://a.example/a/long/path`, /word…$/],
    ["the space after a link", `${"word ".repeat(75)}https://a.example/path extraordinarily`, /\/path …$/],
    ["a hashtag in Japanese", `${"猫が".repeat(197)}#東京タワー観光です`, /猫が…$/],
    ["an emoji", `${filler}seven words 👨‍👩‍👧‍👦👨‍👩‍👧‍👦👨‍👩‍👧‍👦👨‍👩‍👧‍👦`, /words…$/],
  ])("content is cut with regard to %s", async (_, text, ending) => {
    expect((await partsOf(content(`<p>${text}</p>`)))[1]).toMatch(ending);
  });

  test("a summary that its generator cut inside a word ends before that word", async () => {
    const changes = { ...content("<p>We left the harbour at six.</p>"), summary: "We left the harb..." };
    expect((await partsOf(changes))[1]).toBe("We left the…");
  });

  const signature = `Der Beitrag <a href="${link}?utm_source=rss">Day 1</a> erschien zuerst auf <a href="${HOME}">Galley</a>.`;
  test.each([
    '<p>Our boat.</p><p><iframe src="https://v.example/1" /></p><p>More soon.</p>',
    '<p>Our boat.</p><iframe src="https://v.example/1"><p>More soon.</p>',
    '<p>Our boat.</p><script src="a.js"/><video>No video</video><p>More soon.</p>',
    "&lt;p&gt;Our boat.&lt;/p&gt;&lt;p&gt;More soon.&lt;/p&gt;",
    'Our boat.<br>More soon. <a href="https://cut.exa',
    '[caption id="1"]A pier[/caption]<p>Our boat.<sup><a href="#fn1">1</a></sup> More soon.</p>',
    "<h1>Day 1</h1><p>Our boat. More soon.</p>",
    `<p>Our boat. More soon.</p><p>${signature}</p>`,
    `<p>${signature}</p><p>Our boat. More soon.</p>`,
    `Our boat. More soon. ${signature}`,
    "Our boat. More soon. L’article Day 1 est apparu en premier sur Galley.",
    `<p>Our boat. More soon. <a href="${link}#more-7">Lire la suite</a> →</p>`,
    `<p>Our boat. More soon.</p><p>Tagit: <a href="/t/a">a</a>, <a href="/t/b">b</a></p><p><a href="${link}">★</a></p>`,
  ])("only the author's text is left of %s", async (summary) => {
    expect((await partsOf({ summary }))[1]).toBe("Our boat. More soon.");
  });

  test.each([
    `<p>Our boat.</p><p>More is on <a href="${HOME}">my blog</a>.</p>`,
    `<p>Our boat.</p><p>See <a href="${HOME}day-0/">Day 0</a> on <a href="https://a.example/">Galley</a>.</p>`,
    `<p>Our boat.</p><p>Jump to <a href="${link}#recipe">the recipe</a>.</p>`,
    `<p>Our boat. This year it <a href="${link}">sank</a>.</p>`,
    "Our boat. We spent Day 1 in the Galley.",
  ])("the author's own last sentence stays in %s", async (summary) => {
    expect((await partsOf({ summary }))[1]).toBe(summary.replace("</p><p>", " ").replace(/<.*?>/g, ""));
  });

  test("a paragraph that ends most entries is left out, unless it is all they say", async () => {
    for (const [own, left] of [
      [(day) => `<p>${"Ho".repeat(day)}</p>`, "Ho"],
      [() => "", "Subscribe!"],
    ]) {
      const { announce, texts } = offlineBlog();
      await announce([1, 2, 3].map((day) => entry(day, { summary: `${own(day)}<p>Subscribe!</p>` })));
      expect(texts()[0].split("\n\n")[1]).toBe(left);
    }
  });

  const text = "The ferry was late again, so we walked.";
  test.each([
    ["The ferry was late again, so…", [text]],
    ["The ferry was la...", [text]],
    ["The ferry was late", [text]],
    ["The ferry", ["The ferry", text]],
  ])("the title %s is not said twice", async (title, parts) => {
    expect(await partsOf({ title, summary: text })).toEqual([...parts, link]);
  });

  test.each([
    [["Sailing, Food"], "#Sailing #Food"],
    [["航海、料理", "Travel/Asia", "CI/CD", "1,000 miles"], "#航海 #料理 #Travel #Asia #CICD #1000Miles"],
    [["Unfiled", "Allgemein", "Non classé", "Sin categoría", "Без рубрики", "未分類", "Classes"], "#Classes"],
    [["http://schemas.example/kind#post", "Nekategorizirano", "Okategoriserade", "sea"], "#Sea"],
  ])("the categories %j give %s", async (tags, hashtags) => {
    expect((await partsOf({ tags })).at(-1)).toBe(hashtags);
  });

  test("a post has its entry's language, or else the feed's", async () => {
    const { announce, files } = offlineBlog();
    const items = ["", "pt_BR", "zh-Hant-TW", "fra", "xx"].map((code, index) =>
      entry(index + 1, { more: code && `<dc:language>${code}</dc:language>` }),
    );
    await announce(rss(items).replace("<channel>", "$&<language>de-DE</language>"));
    const own =
      '<entry xml:lang="fi"><id>urn:a</id><title>A</title><updated>2020-01-02T00:00:00Z</updated></entry>';
    await announce(atom(own, 'xml:lang="en"').replace("Log", "Other"));
    expect(files().map((file) => /^language=(.*)/m.exec(file)?.[1])).toEqual([
      "de",
      "pt",
      "zh-TW",
      "fr",
      "de",
      "fi",
    ]);
  });

  test.each([
    ["every page's preview", { "day-1": "me", "day-2": "me", "day-3": "me" }, []],
    ["the home page's preview", { ".": "me", "day-1": "me", "day-2": "pier" }, ["pier"]],
    ["an avatar in each article", { "day-1": "/me", "day-2": "/me /pier", "day-3": "/me" }, ["pier"]],
  ])("%s is no entry's picture", async (_, pages, attached) => {
    const { user, announce, files } = offlineBlog();
    for (const name of ["me", "pier"]) user.save(`public/${name}.png`, PNG);
    for (const [page, names] of Object.entries(pages)) {
      const html = names.startsWith("/")
        ? `<article>${names.replace(/\S+/g, '<img src="$&.png" alt="A">')}</article>`
        : `<head><meta property="og:image" content="/${names}.png"></head>`;
      user.save(`public/${page}/index.html`, html);
    }
    await announce(entries(1, 2, 3), "--site", "public");
    expect(files().flatMap((file) => /^attach=.*\/(\w+)\.png/m.exec(file)?.[1] ?? [])).toEqual(attached);
  });

  test("better wording edits no post that release 9fd7fe3 announced", async () => {
    const { user, announce } = offlineBlog();
    const items = [
      entry(1, { ...content(`<p>${filler}${filler}</p><p>${signature}</p>`), tags: ["Sailing, Food"] }),
    ];
    await announce(items);
    // What that release recorded for this entry.
    expect(JSON.parse(user.read("announcements.json")).feeds[0].entries[0].announcement.version).toBe(
      "dace18a39bc079a3deec",
    );
  });
});
