import fs from "node:fs";
import zlib from "node:zlib";
import * as tar from "tar";
import { expect, test } from "vitest";
import { open } from "../library/support.ts";
import { interfering, offlineUser, PNG } from "../support/index.ts";
import {
  actorJson,
  announce,
  asFolder,
  asTar,
  asZip,
  create,
  filesOf,
  KEY,
  ME,
  mediaOf,
  PUBLIC,
  picture,
  recordsOf,
  tailOf,
  treeOf,
} from "./support.ts";

const ZOE = "https://far.example/users/zoe";
const PREFIXES = ["", "/", "/system/", "/bucket/", "https://files.example.test/x/"];
const WITH_MEDIA = filesOf(
  [...PREFIXES, "gone/"].map((prefix, id) =>
    create(id + 1, "Zoë 🌱", { attachment: [picture(prefix + tailOf(`${id}.png`))] }),
  ),
  Object.fromEntries(
    PREFIXES.map((_, id) => [`${id % 2 ? "bucket/" : ""}${tailOf(`${id}.png`)}`, `file ${id}`]),
  ),
);
const wrapped = (files) => ({
  "__MACOSX/My archive/._outbox.json": "\0\x05",
  [`__MACOSX/My archive/${tailOf("0.png")}`]: "\0\x05",
  "My archive/.DS_Store": "\0",
  ...Object.fromEntries(Object.entries(files).map(([name, content]) => [`My archive/${name}`, content])),
});
const resaved = (encoding) => ({
  ...WITH_MEDIA,
  "outbox.json": Buffer.from(`\ufeff${WITH_MEDIA["outbox.json"].replaceAll(",", ",\r\n")}`, encoding),
});

test.each([
  ["a zip", (user) => asZip(user, WITH_MEDIA)],
  ["a zip64", (user) => asZip(user, WITH_MEDIA, { forceZip64Format: true })],
  ["a zip made again on a Mac", (user) => asZip(user, wrapped(WITH_MEDIA))],
  ["a tar.gz", (user) => asTar(user, WITH_MEDIA)],
  ["a tar that a browser has unzipped", (user) => asTar(user, wrapped(WITH_MEDIA), { gzip: false })],
  ["a folder saved with a BOM", (user) => asFolder(user, resaved("utf8"))],
  ["a wrapped folder saved as UTF-16", (user) => asFolder(user, wrapped(resaved("utf16le")))],
])("%s is imported with its media, and a second time changes nothing", async (_, pack) => {
  const user = offlineUser();
  const file = await pack(user);
  const { code, stdout, stderr } = await user.run(["import", file, "--progress"]);
  expect([code, stdout]).toEqual([
    0,
    "me@example.test: 6 posts imported, 0 already there; 5 attachments copied, 1 missing.\n",
  ]);
  expect(stderr).toMatch(/posts: 6 of 6.*attachments: 5 of 6.*lacks 1 attachment/s);
  expect(recordsOf(user).map(({ status }) => status.content)).toEqual(Array(6).fill("<p>Zoë 🌱</p>"));
  expect(mediaOf(user)).toEqual(PREFIXES.map((_, id) => `file ${id}`));
  expect(JSON.stringify(treeOf(user.accounts))).not.toContain(KEY);
  const stamps = () => treeOf(user.accounts, (name) => fs.statSync(name).ctimeMs);
  const before = stamps();
  expect(await user.json(["import", file, "--json"])).toMatchObject({
    added: 0,
    known: 6,
    attachments: 0,
    missing: 1,
  });
  expect(stamps()).toEqual(before);
});

test("the audience comes from to and cc, in doubt it is direct, and only what is public is exported", async () => {
  const user = offlineUser();
  const followers = `${ME}/followers`;
  const cases = [
    ["public", { to: "as:Public" }],
    ["unlisted", { to: [followers], cc: [PUBLIC] }],
    ["private", { to: [followers], cc: [ZOE] }],
    ["direct", { to: [ZOE, `${ZOE}/followers`], cc: [] }],
    ["direct", { to: [], cc: [followers] }],
    ["direct", { to: null, cc: 7 }],
    ["direct", { directMessage: true }],
    ["local", { localOnly: true }],
    ["local", { content: "<p>just us 👁️</p>" }],
    ["local", { inReplyTo: `${ME}/statuses/18` }],
  ];
  const items = cases.map(([name, note], index) => create(index + 10, name, note));
  items.push({ ...create(20, "disputed"), to: [ZOE], cc: [] }, announce(21, `${ME}/statuses/17`));
  await user.ok(["import", asFolder(user, filesOf(items))]);
  expect(
    recordsOf(user).map(({ status }) => ((status.reblog ?? status).local_only ? "local" : status.visibility)),
  ).toEqual([...cases.map(([name]) => name), "direct", "local"]);
  expect(await user.ok("export out")).toMatch(/^2 posts/);
});

test.each([ME, "https://example.test/ap/users/1159"])("export has all that a post of %s said", async (by) => {
  const user = offlineUser();
  const option = (name, totalItems) => ({ type: "Note", name, replies: { type: "Collection", totalItems } });
  const items = [
    create(1, "Leeks :leek:", {
      by,
      summary: "food",
      sensitive: true,
      updated: "2019-04-01T00:00:00Z",
      contentMap: { cy: "<p>Leeks :leek:</p>" },
      attachment: [picture(tailOf("a.png"), "A bowl"), { type: "Link", href: "https://soup.example/" }],
      tag: [
        { type: "Hashtag", name: "#soup", href: "https://example.test/tags/soup" },
        { type: "Emoji", name: ":leek:", icon: { url: "https://example.test/leek.png" } },
      ],
    }),
    create(2, "Which?", {
      by,
      type: "Question",
      inReplyTo: `${by}/statuses/1`,
      anyOf: [option("Hot", 3), option("Cold", 1)],
    }),
    // The number is that of the first post, but on another server.
    create(3, "To Zoë", { by, inReplyTo: `${ZOE}/statuses/1` }),
    { ...announce(4, `${ZOE}/statuses/9`), id: `${by}/statuses/4/activity` },
  ];
  await user.ok(["import", await asZip(user, filesOf(items, { [tailOf("a.png")]: PNG }, actorJson(by)))]);
  user.save("whole.liquid", "{{ post | json }}");
  await user.ok(
    "export json --format json --template whole.liquid --threaded --exclude-replies --media json/media",
  );
  const written = Object.entries(treeOf(`${user.home}/json`)).filter(([name]) => /^[^.].*\.json$/.test(name));
  const [thread, boost, ...others] = written.map(([, text]) => JSON.parse(text));
  expect(others).toEqual([]);
  expect(thread).toMatchObject({
    warning: "food",
    sensitive: true,
    language: "cy",
    edited: expect.stringMatching(/^2019-04-01/),
    tags: ["soup"],
    emojis: [{ shortcode: "leek" }],
    media: [{ type: "image", description: "A bowl" }],
    parts: [
      { id: "1" },
      {
        poll: [
          { title: "Hot", votes: 3 },
          { title: "Cold", votes: 1 },
        ],
      },
    ],
  });
  expect(fs.readFileSync(`${user.home}/json/media/${thread.media[0].file}`)).toEqual(PNG);
  expect(boost).toMatchObject({
    url: `${ZOE}/statuses/9`,
    author: { account: "zoe@far.example" },
    boosted_by: { name: "Me" },
  });
  for (const format of ["markdown", "obsidian", "html"]) {
    await user.ok(["export", format, "--format", format]);
    expect(JSON.stringify(treeOf(`${user.home}/${format}`))).toMatch(/A bowl/);
  }
});

test("a later archive brings an edit, and an earlier one does not undo it", async () => {
  const user = offlineUser();
  const { me } = open(user);
  const early = `${user.home}/${asFolder(user, filesOf([create(1, "tpyo")]), "early")}`;
  const late = asFolder(user, filesOf([create(1, "typo", { updated: "2020-01-01T00:00:00Z" })]), "late");
  expect(await me.import(early)).toMatchObject({ added: 1 });
  expect(await user.ok(["import", late])).toContain("1 updated");
  expect(await me.import(early)).toMatchObject({ known: 1 });
  expect(recordsOf(user)[0].status.content).toBe("<p>typo</p>");
});

test("an entry that is no post is counted, and sync is not told that the archive is complete", async () => {
  const user = offlineUser();
  const items = [
    create(1, "kept"),
    null,
    { type: "Like" },
    create(2, "hers", { by: ZOE }),
    create(3, "when?", { published: "soon" }),
  ];
  const { code, stderr } = await user.run(["import", asFolder(user, filesOf(items))]);
  expect([code, recordsOf(user).length]).toEqual([1, 1]);
  expect(stderr).toContain("Left out 4 entries");
  expect(user.read("archive/posts/imported.json")).not.toContain("newest_id");
});

test("links are not followed, and no name in an archive is written to", async () => {
  const user = offlineUser();
  const urls = [
    tailOf("link.png"),
    "media_attachments/out/secret.png",
    "media_attachments/../actor.json",
    "../secret.png",
  ];
  const files = filesOf([create(1, "", { attachment: urls.map((url) => picture(url)) })], {
    [tailOf("other.png")]: "x",
  });
  const folder = `${user.home}/${asFolder(user, files)}`;
  fs.symlinkSync(user.save("secret.png", "secret"), `${folder}/${tailOf("link.png")}`);
  fs.symlinkSync(user.home, `${folder}/media_attachments/out`);
  tar.create({ file: `${user.home}/a.tgz`, cwd: folder, gzip: true, sync: true, preservePaths: true }, [
    ".",
    "../secret.png",
  ]);
  fs.rmSync(`${user.home}/secret.png`);
  expect(await user.json("import a.tgz --json")).toMatchObject({ added: 1, missing: 4 });
  expect(fs.readdirSync(user.home)).not.toContain("secret.png");
  user.save("secret.png", "secret");
  expect(await user.json(["import", folder, "--json"])).toMatchObject({ missing: 4 });
  expect(mediaOf(user)).toEqual([]);
});

test("anything else is refused with what was expected, and changes nothing", async () => {
  const user = offlineUser();
  const cut = (name) => {
    const bytes = fs.readFileSync(`${user.home}/${name}`);
    return user.save(`cut-${name}`, bytes.subarray(0, bytes.length - 40));
  };
  const folderWith = (name, changes) => asFolder(user, { ...WITH_MEDIA, ...changes }, name);
  const cases = [
    ["nowhere.zip", /does not exist.*Expected/],
    [user.save("empty.zip", ""), /is empty.*Expected/],
    [user.save("page.zip", "<html>Log in</html>"), /not an archive.*outbox\.json and actor\.json/],
    [user.save("text.gz", zlib.gzipSync("words ".repeat(500))), /not a tar archive/],
    [cut(await asZip(user, WITH_MEDIA)), /cut short or damaged.*Download/],
    [cut(asTar(user, WITH_MEDIA)), /cut short or damaged.*Download/],
    ["packed/outbox.json", /Give the folder/],
    [await asZip(user, { "follows.csv": "a" }), /has no outbox\.json/],
    [asFolder(user, { "outbox.json": WITH_MEDIA["outbox.json"] }, "a"), /has no actor\.json/],
    [folderWith("b", { "outbox.json": WITH_MEDIA["outbox.json"].slice(0, -9) }), /outbox\.json is cut short/],
    [folderWith("c", { "outbox.json": '{"first":"https://example.test/1"}' }), /no list of posts/],
    [folderWith("d", { "actor.json": `{"privateKey":"${KEY}"}` }), /does not describe an account/],
    [folderWith("e", { "actor.json": actorJson(ZOE, "zoe") }), /but outbox\.json is of/],
  ];
  for (const [file, message] of cases) {
    const { code, stderr } = await user.run(["import", file, "--as", "me@old.example"]);
    expect([code, stderr]).toEqual([1, expect.stringMatching(message)]);
  }
  const hers = asFolder(user, filesOf([create(1, "hers", { by: ZOE })], {}, actorJson(ZOE, "zoe")), "f");
  expect((await user.run(["import", hers])).stderr).toMatch(/not of me@example\.test.*--as zoe@far\.example/);
  expect(Object.keys(treeOf(user.accounts))).toEqual(["me@example.test/user.config"]);
});

test("a file that was damaged inside a zip is not kept", async () => {
  const user = offlineUser();
  const zip = fs.readFileSync(`${user.home}/${await asZip(user, WITH_MEDIA, { compress: false })}`, "latin1");
  user.save("archive.zip", Buffer.from(zip.replace("file 0", "file X"), "latin1"));
  expect((await user.run("import archive.zip")).stderr).toMatch(/checksum of .*0\.png is wrong/);
  expect(mediaOf(user)).toEqual([]);
});

test.each(["amid .import.tmp", "renamed .*/3.json", "renamed .*png"])(
  "after a kill (%s) the same command finishes the work",
  async (killAt) => {
    const [user, undisturbed] = [offlineUser(), offlineUser()];
    await undisturbed.ok(["import", await asZip(undisturbed, WITH_MEDIA)]);
    const words = ["import", await asZip(user, WITH_MEDIA)];
    expect((await user.run(words, { executable: true, env: interfering({ killAt }) })).code).toBe("SIGKILL");
    expect(user.read("archive/posts/imported.json")).not.toContain("newest_id");
    await user.ok(words);
    expect(treeOf(user.accounts)).toEqual(treeOf(undisturbed.accounts));
  },
);
