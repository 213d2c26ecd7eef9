import fs from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { archived, filesIn, HOSTILE_HTML, HOSTILE_TEXT } from "./support.ts";

const frontMatterOf = (text) => parse(/^---\n([\s\S]*?)\n---\n/.exec(text)[1]);

test("markdown, obsidian and json", async () => {
  const {
    user,
    server,
    posts: first,
  } = await archived(({ post, picture }) =>
    post("Ashore *at* last #Tides\nsee https://a.example/x_y", {
      warning: "travel",
      media: [picture("A [stone] pier")],
    }),
  );
  const [url, remote] = [
    `${server.origin}/@me/${first.id}`,
    `${server.origin}/files/${first.media[0].id}.png`,
  ];
  for (const format of ["markdown", "obsidian", "json"]) {
    await user.ok(["export", format, "--format", format]);
  }
  const markdown = filesIn(user, "markdown")[`${first.id}.md`];
  expect(frontMatterOf(markdown)).toEqual({
    title: "travel",
    date: "2026-01-29T09:00:00.000Z",
    post_url: url,
    id: first.id,
    author: "me",
    tags: ["tides"],
    language: "en",
    warning: "travel",
  });
  expect(markdown.split("---\n")[2]).toBe(
    `\nAshore \\*at\\* last [\\#Tides](${server.origin}/tags/Tides)  \nsee [https://a.example/x\\_y](https://a.example/x_y)\n\n![A \\[stone\\] pier](${remote})\n`,
  );
  const notes = filesIn(user, "obsidian");
  const [name, media] = Object.keys(notes);
  expect([name, notes[name].includes(`![[${media.replace("media/", "")}]]`)]).toEqual([
    "2026-01-29 0900 travel.md",
    true,
  ]);
  expect(JSON.parse(filesIn(user, "json")[`${first.id}.json`])).toMatchObject({
    id: first.id,
    published: "2026-01-29T09:00:00.000Z",
    url,
    content: expect.stringMatching(/^<p>Ashore/),
    attachment: [{ type: "image", url: remote, name: "A [stone] pier" }],
  });
});

test("selection", async () => {
  const { user, posts } = await archived(({ post, picture }) => {
    const other = post("theirs", {}, "wren");
    return [
      post("a #tea", { pinned: true }),
      post("b", { visibility: "unlisted", media: [picture("")] }),
      post("c", { parent: other }),
      post("", { boostOf: other }),
      post("e", { visibility: "private" }),
      post("f"),
    ];
  });
  posts[5].deleted = true;
  await user.ok("sync --refresh");
  const cases = {
    "": "abcd",
    "--exclude-replies --exclude-reblogs": "ab",
    "--only-media": "b",
    "--pinned": "a",
    "--tagged #TEA": "a",
    "--since 2026-01-31 --until 2026-02-01": "bc",
    [`--since-id ${posts[0].id} --max-id ${posts[3].id}`]: "bc",
    "--limit 2": "cd",
    "--include-deleted": "abcdf",
    "--visibility public,private": "acde",
  };
  for (const [index, [flags, letters]] of Object.entries(cases).entries()) {
    await user.ok(`export out${index} ${flags}`);
    expect(Object.keys(filesIn(user, `out${index}`)), flags).toEqual(
      [...letters].map((letter) => `${posts["abcdef".indexOf(letter)].id}.md`),
    );
  }
});

test.each(["markdown", "obsidian", "json", "html"])(
  "%s: threads and comments come along, and nothing private does unless named",
  async (format) => {
    const { user } = await archived(({ post, picture }) => {
      const top = post("Top #one", { quoted: post("SECRET quote", { visibility: "private" }, "wren") });
      const hidden = post("SECRET part", {
        parent: post("Second #two", { parent: top, visibility: "unlisted", media: [picture("A pier")] }),
        visibility: "private",
      });
      post("Fourth", { parent: hidden });
      post("My answer", { parent: post("A comment", { parent: top }, "zoe") });
      post("@me SECRET message", { parent: top, visibility: "direct" }, "zoe");
      post("SECRET comment", { parent: top, visibility: "private" }, "zoe");
    });
    const exported = async (visibility) => {
      await user.ok(
        `export ${visibility} --format ${format} --threaded --with-replies --exclude-replies --visibility ${visibility}`,
      );
      return Object.entries(filesIn(user, visibility));
    };
    const files = await exported("public");
    const pages = files.filter(([name]) => /^(posts\/)?\d[^/]*\.(md|json|html)$/.test(name));
    expect(pages).toHaveLength(1);
    expect(pages[0][1]).toMatch(/Top[\s\S]*Second[\s\S]*Fourth[\s\S]*A comment[\s\S]*My answer/);
    expect([
      pages[0][1].includes("A pier"),
      pages[0][1].match(/Fourth/g).length,
      files.join().includes("SECRET"),
    ]).toEqual([true, 1, false]);
    expect([...new Set((await exported("public,private")).join().match(/SECRET \w+/g))].sort()).toEqual([
      "SECRET comment",
      "SECRET part",
      "SECRET quote",
    ]);
  },
);

test("a second run writes only what changed, and leaves the user's files and edits alone", async () => {
  const { user, posts } = await archived(({ post, picture }) =>
    ["changes", "edited", "gone", "gone but edited", "foreign"].map((text) =>
      post(text, { media: text === "gone" ? [picture("")] : [] }),
    ),
  );
  const [changes, edited, gone, goneButEdited, foreign] = posts.map(({ id }) => `${id}.md`);
  user.save(`out/${foreign}`, "Mine");
  expect(await user.run("export out --media out/img --porcelain")).toMatchObject({
    code: 1,
    stdout: "5\n",
    stderr: expect.stringContaining("is not from export"),
  });
  const words = `export out --media out/img --porcelain --max-id ${posts[4].id}`;
  expect(await user.ok(words)).toBe("0\n");
  expect(filesIn(user, "out")[gone]).toMatch(/!\[\]\(img\/\w+\.png\)/);
  for (const name of [edited, goneButEdited]) fs.appendFileSync(`${user.home}/out/${name}`, "My note");
  posts[0].text = posts[1].text = "New words";
  posts[2].deleted = posts[3].deleted = true;
  await user.ok("sync --refresh");
  expect([await user.ok(words), Object.keys(filesIn(user, "out")).length]).toEqual(["1\n", 6]);
  await user.ok(`${words} --prune`);
  const files = filesIn(user, "out");
  expect(Object.keys(files)).toEqual([changes, edited, goneButEdited, foreign]);
  expect(Object.values(files).map((text) => text.trim().split("\n").at(-1))).toEqual([
    "New words",
    "My note",
    "My note",
    "Mine",
  ]);
});

test("templates and file names, with clear errors", async () => {
  const { user } = await archived(({ post }) => [post("One *star*"), post("../../two.sh")]);
  user.save(
    "t.liquid",
    "\ufeff{{ post.content | to_markdown }}|{{ post.content | to_markdown_escaped }}\r\n",
  );
  await user.ok([
    "export",
    "out",
    "--template",
    "t.liquid",
    "--filename",
    "{{ post.date | date: '%Y/%m' }}/{{ post.text }}.txt",
  ]);
  expect(filesIn(user, "out")).toEqual({
    "2026/01/-..-two.sh.txt": "../../two.sh|../../two.sh\n",
    "2026/01/One star.txt": "One *star*|One \\*star\\*\n",
  });
  expect((await user.run("export out --filename ../{{post.id}}")).code).toBe(2);
  expect((await user.run(["export", "out", "--template", user.save("empty.liquid", "")])).stderr).toContain(
    "is empty",
  );
  user.save("bad.liquid", "\n{{ post.txet }}");
  expect((await user.run("export out --template bad.liquid")).stderr).toMatch(
    /bad.liquid: .*post.txet.*line:2/,
  );
});

test.each(["markdown", "obsidian", "html"])("%s: post text stays text", async (format) => {
  const { user } = await archived(({ post, picture, world }) => {
    world.user("me", { json: { display_name: HOSTILE_TEXT } });
    const top = post(HOSTILE_TEXT, {
      warning: HOSTILE_TEXT,
      language: HOSTILE_TEXT,
      media: [picture(HOSTILE_TEXT)],
    });
    post("", {
      parent: top,
      json: { content: HOSTILE_HTML, url: "javascript:alert(1)", tags: [{ name: HOSTILE_TEXT }] },
    });
  });
  await user.ok(`export site/out --format ${format} --threaded`);
  for (const [name, text] of Object.entries(filesIn(user, "site"))) {
    expect(name).toMatch(/^out\//);
    if (name.endsWith(".md")) {
      expect(frontMatterOf(text)).toMatchObject({ warning: HOSTILE_TEXT.replaceAll("\n", " ") });
    }
    const outsideCode = text.replace(/^````\n[\s\S]*?\n````$/m, "").replace(/^---\n[\s\S]*?\n---\n/, "");
    expect(text, name).not.toMatch(/\{\{|\{%/);
    expect(outsideCode, name).not.toMatch(
      name.endsWith(".md") ? /<script|(?<!\\)\]\(javascript:/ : /<script|onerror=|="javascript:/,
    );
  }
});
