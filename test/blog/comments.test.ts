import fs from "node:fs";
import { expect, test } from "vitest";
import { HOSTILE_HTML, HOSTILE_TEXT } from "../export/support.ts";
import { announced, nameFor, outline, saveFeed } from "./comments-support.ts";

test.each(["mastodon", "snac"])("on %s, a file has the post, its counts and the tree", async (flavour) => {
  const { world, server, post, reply, refreshed, write } = await announced({ flavour });
  const first = reply("wren@far.example", "First", { warning: "Tea & cake" });
  reply("finch", "Second", { visibility: "unlisted", at: first.time });
  reply("me", "Thanks", { parent: first });
  world.boost("finch", post);
  const file = await refreshed();
  expect(outline(file)).toEqual(["First", ["Thanks"], "Second"]);
  expect(file).toMatchObject({
    page: "/one/",
    url: `${server.origin}/@me/${post.id}`,
    counts: { replies: 3, boosts: 1, favourites: 0 },
  });
  expect(file.replies[0]).toMatchObject({
    id: first.id,
    date: new Date(first.time).toISOString(),
    warning_html: "Tea &amp; cake",
    author: { name_html: "Wren", account_html: "wren@far.example", is_owner: false },
    replies: [{ author: { account_html: "me@example.test", is_owner: true } }],
  });
  server.requests.length = 0;
  await write();
  expect(server.seen()).toEqual([]);
});

test("nothing shows of a reply that is left out, also not through answers, counts and quotes", async () => {
  const { world, reply, refreshed } = await announced({ flavour: "gotosocial" });
  const filter = { id: "1", title: "Rude", context: ["thread"], filter_action: "hide" };
  const secrets = [
    { visibility: "private" },
    { visibility: "direct" },
    { visibility: "local" },
    { localOnly: true },
    { json: { visibility: null } },
    { json: { filtered: [{ filter }] } },
    { json: { content: '<p>secret</p><div class="gts-system-message gts-pending-reply">Note</div>' } },
    { deleted: true },
  ].map((details) => reply("secretive", "@me secret", details));
  const below = secrets.map((parent) => reply("finch", "@secretive indeed", { parent }));
  const quoted = [secrets[0], secrets[5], below[0], world.post("secretive", "secret", { localOnly: true })];
  for (const post of quoted) {
    const content = `<p class="quote-inline">RE: <a href="https://far.example/${post.id}">it</a></p><p>Look</p>`;
    reply("wren", "", { quoted: post, json: { content } });
  }
  const open = world.post("wren", "Elsewhere");
  reply("wren", "Compare", { quoted: open });
  const file = await refreshed();
  expect(outline(file)).toEqual(["Look", "Look", "Look", "Look", "Compare"]);
  expect(file.counts.replies).toBe(5);
  expect(file.replies[4].quote_url).toContain(open.id);
  expect(JSON.stringify(file)).not.toMatch(
    new RegExp(["secret", ...[...secrets, ...below, ...quoted].map(({ id }) => id)].join("|"), "i"),
  );
});

test("no value can become markup or template code, and no depth breaks the file", async () => {
  const { world, reply, refreshed } = await announced();
  const account = { acct: HOSTILE_TEXT, display_name: HOSTILE_TEXT, url: "javascript:alert(1)" };
  world.user("crow", { json: account });
  const url = "https://far.example/?{{x}}\"'<script>";
  const json = {
    content: HOSTILE_HTML,
    url,
    language: HOSTILE_TEXT,
    created_at: HOSTILE_TEXT,
    media_attachments: [url, "javascript:alert(1)"].map((url) => ({ url, description: HOSTILE_TEXT })),
    poll: { id: "1", options: [{ title: HOSTILE_TEXT }] },
  };
  let parent = reply("crow", "", { id: "{{x}}<script>", warning: HOSTILE_TEXT, json });
  for (let depth = 0; depth < 200; depth++) parent = reply("wren", "Deeper", { parent });
  const file = await refreshed();
  const strings = (value) =>
    value instanceof Object ? Object.values(value).flatMap(strings) : String(value);
  expect(strings(file).filter((text) => /[{"']|<(?!\/?(p|pre)>)|^javascript/.test(text))).toEqual([]);
  expect(file.replies[0]).toMatchObject({ date: null, language: null, author: { url: null }, media: [{}] });
  const depthOf = ({ replies }) => Math.max(0, ...replies.map((reply) => 1 + depthOf(reply)));
  expect([depthOf(file), file.counts.replies, outline(file).flat(20).length]).toEqual([12, 201, 201]);
});

test("an announcement that is not for everyone gets no file", async () => {
  const { server, folder, reply, refreshed } = await announced({ flags: ["--visibility", "private"] });
  reply("wren", "Hello");
  expect(await refreshed()).toBeUndefined();
  expect([fs.existsSync(folder), server.seen(/context/)]).toEqual([false, []]);
});

test("deleted replies go, edits come, and a deleted announcement loses its file", async () => {
  const { user, world, posts, reply, refreshed, write, folder } = await announced({ links: ["/a/", "/b/"] });
  const [one, two] = [reply("wren", "One"), reply("wren", "Two")];
  expect(outline(await refreshed())).toEqual(["One", "Two"]);
  one.deleted = true;
  world.edit(two, { text: "Too" });
  expect(outline(await refreshed())).toEqual(["Too"]);
  two.deleted = true;
  expect(outline(await refreshed())).toEqual([]);
  posts[0].deleted = true;
  await refreshed();
  expect(fs.readdirSync(folder)).toEqual([nameFor("/b/")]);
  await user.ok(["queue", "remove", "post", posts[1].id]);
  await user.ok("sync --send-only");
  await write();
  expect(fs.readdirSync(folder)).toEqual([]);
});

test.each(["mastodon", "snac"])("on %s, an author who is blocked elsewhere goes", async (flavour) => {
  const { world, reply, refreshed } = await announced({ flavour });
  reply("wren", "@crow no", { parent: reply("crow", "Caw") });
  reply("wren", "Hello");
  expect(outline(await refreshed())).toHaveLength(3);
  world.user("me").relations.add("block crow");
  expect(outline(await refreshed())).toEqual(["Hello"]);
  world.user("me").relations.clear();
  expect(outline(await refreshed())).toHaveLength(3);
});

test("a queued block counts at once, and still does between its sending and the next refresh", async () => {
  const { user, reply, refreshed, write } = await announced();
  for (const name of ["crow", "rook@far.example", "jay@bad.example", "crow@far.example"])
    reply(name, name[0]);
  await refreshed();
  await user.ok("queue block Crow@example.test rook@far.example");
  await user.ok("queue block bad.example");
  const authors = async () => (await write()).replies.map(({ author }) => author.account_html);
  expect(await authors()).toEqual(["crow@far.example"]);
  await user.run("sync --send-only");
  expect(user.queue.join()).not.toMatch(/rook|bad/);
  expect(await authors()).toEqual(["crow@far.example"]);
});

test("--hide lasts until its line is deleted", async () => {
  const { user, server, reply, refreshed, write, announce } = await announced();
  const [one, two] = [reply("crow", "One"), reply("crow", "Two"), reply("wren", "Three")];
  reply("wren", "@crow no", { parent: one });
  await refreshed();
  expect(outline(await write("--hide", one.id, "--dry-run"))).toHaveLength(4);
  expect(outline(await write())).toHaveLength(4);
  expect(outline(await write("--hide", one.id, "--hide", `${server.origin}/@crow/${two.id}`))).toEqual([
    "Three",
  ]);
  expect(outline(await refreshed())).toEqual(["Three"]);
  expect((await announce("--hide", "12345")).stderr).toMatch(
    /hidden-comments[\s\S]*12345 is none of the replies/,
  );
  expect(await announce("--hide", "crow")).toMatchObject({ code: 2 });

  user.save(user.path("blog/hidden-comments.txt"), Buffer.from(`\ufeff${two.id} rude\r\n`, "utf16le"));
  expect(outline(await write())).toEqual(["One", ["@crow no"], "Three"]);
});

test("--hide and a queued block take the addresses of the web interface", async () => {
  const { user, server, reply, refreshed, write, announce } = await announced();
  const far = (id) => ({ json: { uri: `https://far.test/ap/users/7/statuses/${id}`, url: null } });
  const [one, two, , four] = ["One", "Two", "Three", "Four"].map((text, index) =>
    reply(index === 2 ? "rook@far.test" : "troll@far.test", text, far(71 + index)),
  );
  await refreshed();
  await write("--hide", `https://example.test/@troll@far.test/${one.id}`, "--hide", one.id);
  await write("--hide", "https://FAR.test/deck/@troll/72/?x=1#y");
  await user.ok(`queue block ${server.origin}/@rook@far.test/with_replies`);
  expect(outline(await write())).toEqual(["Four"]);
  expect(user.read("blog/hidden-comments.txt").match(new RegExp(one.id, "g"))).toHaveLength(1);

  const elsewhere = `https://third.test/@troll@far.test/${four.id}`;
  expect(await announce("--hide", elsewhere)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("hides nothing now"),
  });
  expect(outline(await write("--hide", elsewhere))).toEqual(["Four"]);
  user.save(user.path("blog/hidden-comments.txt"), `${server.origin}/web/statuses/${two.id} rude\n`);
  expect(outline(await write())).toEqual(["One", "Four"]);
});

test("each page has a file of its own, which the site's build can read", async () => {
  const links = ["/a-b/", "/a/b/", "/A/b/", "/?p=1", "/#x", `/${"%E6%97%A5".repeat(40)}/`, "/a-b/"];
  const { folder, pathOf, write, user } = await announced({ links });
  await write();
  expect(fs.readdirSync(folder)).toEqual([...new Set(links), "https://blog.example 6"].map(nameFor).sort());
  expect(fs.statSync(pathOf()).mode).toBe(fs.statSync(user.save("ordinary", "")).mode);
  expect(fs.statSync(folder).mode & 0o777).toBe(0o777 & ~process.umask());
});

test("only msync's own files are changed, and only when they have to be", async () => {
  const { user, reply, pathOf, folder, write, refreshed, announce } = await announced({
    links: ["/a/", "/b/"],
  });
  const foreign = [pathOf("/b/"), pathOf("/c/"), `${folder}/notes.json`].map((file) => user.save(file, "{}"));
  const { id } = reply("wren", "Hello");
  const file = await refreshed();
  expect((await announce()).stderr).toContain(`${nameFor("/b/")} in ${folder} was not written for this feed`);

  saveFeed(user, ["/other/"], { file: "other.json", site: "https://other.example" });
  await user.ok("announce other.json --since 2026-01-01");
  // As a formatter or a checkout may leave it.
  user.save(pathOf(), `${JSON.stringify(file)}\r\n`);
  const before = fs.statSync(pathOf(), { bigint: true }).mtimeNs;
  await user.ok("sync");
  await user.ok("announce other.json --comments comments");
  await write();
  expect(fs.statSync(pathOf(), { bigint: true }).mtimeNs).toBe(before);
  expect(fs.existsSync(pathOf("/other/"))).toBe(true);
  expect(outline(await write("--hide", id))).toEqual([]);
  expect(foreign.map((name) => fs.readFileSync(name, "utf8"))).toEqual(["{}", "{}", "{}"]);
  expect(await user.run("announce feed.json --comments feed.json")).toMatchObject({ code: 2 });
});

test("a folder that cannot be made is reported beside what was queued, and a newer format is refused", async () => {
  const { user, post, announce } = await announced();
  saveFeed(user, ["/one/", "/two/"]);
  const { code, stdout, stderr } = await user.run("announce feed.json --comments feed.json/comments");
  expect([code, stdout]).toEqual([1, 'Queued "Entry 1"\n']);
  expect(stderr).toMatch(/comments are not up to date.*feed\.json/);
  user.save(user.path(`blog/replies/${post.id}.json`), '{"format_version":2}');
  expect(await announce()).toMatchObject({ code: 1, stderr: expect.stringContaining("Upgrade msync") });
});
