import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { describeWith, offlineUser, PNG, setUpSynced } from "../support/index.ts";

const RULE = "--- post body below this line ---";
const CLEAN = `cw=plans\nvisibility=direct\n${RULE}\n@pat møde på “kajen”\n\nkl. 6 — ok?\n`;
const STORED = `cw=plans\nreply_id=post\nvisibility=direct\n${RULE}\n@pat møde på “kajen”\n\nkl. 6 — ok?`;

async function queued(content, ...flags) {
  const user = offlineUser();
  user.save("post", content);
  return {
    ...(await user.run(["queue", "post", "post", ...flags])),
    stored: user.read("queuedposts/post"),
    queue: user.queue,
  };
}

describeWith(["$MSYNC_POST_FILES"], "the example post files", () => {
  test("each gives the result that its name says", async () => {
    const read = (name) => fs.readFileSync(path.join(process.env.MSYNC_POST_FILES, name));
    const clean = await queued(read("same-clean.txt"));
    expect(clean.stored).toContain("visibility=direct\n");
    const names = fs.readdirSync(process.env.MSYNC_POST_FILES).filter((name) => name.endsWith(".txt"));
    expect(names.length).toBeGreaterThan(10);
    for (const name of names) {
      const { code, stderr, stored } = await queued(read(name));
      if (name.startsWith("same-")) expect(stored, name).toBe(clean.stored);
      if (name.startsWith("text-")) {
        expect(stored.split(`${RULE}\n`)[1], name).toBe(read(name).toString().trimEnd());
      }
      if (name.startsWith("refuse-")) {
        expect([code, stored, stderr], name).toEqual([1, "", expect.stringMatching(/post:\d+: .*; /)]);
      }
    }
  });
});

test.each(
  Object.entries({
    CRLF: CLEAN.replaceAll("\n", "\r\n"),
    CR: CLEAN.replaceAll("\n", "\r"),
    "a mark and blank lines on top": `\ufeff\n \n${CLEAN}`,
    "UTF-16LE": Buffer.from(`\ufeff${CLEAN}`, "utf16le"),
    "UTF-16BE without a mark": Buffer.from(CLEAN, "utf16le").swap16(),
    "capitals, spaces and quotes": CLEAN.replace("cw=", " CW = ").replace(
      "visibility=direct",
      'Visibility\t=\u00a0"DM" ',
    ),
    "colour codes": `\x1b[1;32m${CLEAN}\x1b[0m`,
    "a short separator": CLEAN.replace(RULE, "---"),
    "an editor's dashes": CLEAN.replace(RULE, "— post body below this line —"),
  }),
)("a file with %s reads as a clean one", async (_, content) => {
  expect((await queued(content)).stored).toBe(STORED);
});

test("Windows-1252 is read with a notice, and other code pages need --encoding", async () => {
  const western = await queued(Buffer.from("caf\xe9 \x93\x805\x94", "latin1"));
  expect([western.stored.endsWith("café “€5”"), western.stderr]).toEqual([
    true,
    expect.stringContaining("Windows-1252"),
  ]);
  for (const [hex, encoding, text] of [
    ["cff0e8e2e5f2", "windows-1251", "Привет"],
    ["82b182f182c982bf82cd", "shift_jis", "こんにちは"],
  ]) {
    expect((await queued(Buffer.from(hex, "hex"))).stderr).toContain("--encoding");
    expect((await queued(Buffer.from(hex, "hex"), "--encoding", encoding)).stored).toContain(text);
  }
});

test.each([
  [`visibility: direct\n${RULE}\nhi`, "post:1:", "write visibility=direct"],
  ["visibility: direct\n\n@pat hi", "post:1:", "visibility=direct"],
  ["visibility=direct\n@pat hi", "post:1:", RULE],
  ["@pat hi\nVisibility = dm", "post:2:", "would be published as text"],
  ["---\nvisibility: private\n---\nhi", "post:2:", "visibility=private"],
  ["privacy=direct\n---\nhi", "post:1:", "did you mean visibility=direct?"],
  ["visibility direct\n---\nhi", "post:1:", "visibility=direct"],
  [`visibility=default\n${RULE}\nvisibility=direct\nhi`, "post:3:", "at the top"],
  [`local-only=true\n${RULE}\nhi`, "post:1:", "did you mean local_only=true?"],
  ["localonly=true\n---\nhi", "post:1:", "did you mean local_only=true?"],
  [`local only: yes\n${RULE}\nhi`, "post:1:", "did you mean local_only=yes?"],
  [`local_only=perhaps\n${RULE}\nhi`, "post:1:", "true or false"],
  [`cw=x\n${RULE}\nlocal_only=true\nhi`, "post:3:", "write local_only=true at the top"],
  ["hi\nLocal-Only: yes", "post:2:", "write local_only=yes at the top"],
  ["hi\nlocal=true", "post:2:", "write local_only=true at the top"],
  ["cw=x\nreplyto=12\n---\nhi", "post:2:", "did you mean reply_to=12?"],
  ["colour=blue\n---\nhi", "post:1:", "is no header"],
  [`visibility=\n${RULE}\nhi`, "post:1:", "is not understood"],
  [`cw=a\ncw=b\n${RULE}\nhi`, "post:2:", "conflicts"],
  [`#hashtag first\n${RULE}\nhi`, "post:1:", "move it below"],
  [`sensitive=maybe\n${RULE}\nhi`, "post:1:", "true or false"],
  [`poll=only\n${RULE}\nhi`, "post:1:", "at least two"],
  [`\nattach=gone.png\n${RULE}\nhi`, "post:2:", "no such file"],
  [`attach=post\n${RULE}\nhi`, "post:1:", "not an image"],
  ["x".repeat(1024 * 1024 + 1), "post", "over 1 MB"],
  [PNG, "post", "UTF-8"],
])("mistake %# is refused with its place and a fix", async (content, place, fix) => {
  const { code, stderr, queue } = await queued(content);
  expect([code, queue]).toEqual([1, []]);
  expect(stderr).toContain(place);
  expect(stderr).toContain(fix);
});

test.each([
  "x=1\n---\nsolved",
  "#tides are\n---\nhigh",
  "Poll: tea or coffee?",
  "Visibility: 200 metres in fog",
  "Local only: no tourists, please",
  "Organic: no\nLocal: yes",
  "Note: a=b\n---\nend",
  "--- cut here ---",
  "at=home is where the kettle is",
])("%j stays text", async (text) => {
  expect((await queued(text)).stored).toBe(`reply_id=post\nvisibility=default\n${RULE}\n${text}`);
});

test("local_only= is kept in the queued file, and gen and qpost write it", async () => {
  expect((await queued("Local_Only = yes\n---\nhi")).stored).toBe(
    `reply_id=post\nlocal_only=true\nvisibility=default\n${RULE}\nhi`,
  );
  expect((await queued("local_only=no\n---\nhi")).stored).toContain("local_only=false\n");
  const user = offlineUser();
  expect((await user.run("gen --local-only -b hi -o -")).stdout).toBe(
    `local_only=true\nvisibility=default\n${RULE}\nhi`,
  );
  await user.run("qpost --local-only -b hi", { env: { VISUAL: "true" } });
  expect(user.read("queuedposts/new_post")).toContain("local_only=true\n");
});

test("several files are queued all or none, an empty one is skipped, and - is stdin", async () => {
  const user = offlineUser();
  for (const [name, text] of Object.entries({
    good: "fine",
    bad: "visibility=drect\n---\nx",
    empty: " \n",
  })) {
    user.save(name, text);
  }
  for (const other of ["bad", "missing"]) {
    expect((await user.run(["queue", "post", "good", other])).code).toBe(1);
  }
  expect([user.queue, user.has("queuedposts/good")]).toEqual([[], false]);
  expect((await user.run("queue post good empty -", { input: "piped" })).stderr).toBe(
    "empty is empty, and is skipped.\ngood, new_post: your default visibility\n",
  );
  expect(user.queue).toEqual(["POST good", "POST new_post"]);
});

test("length is checked against the cached limits, as that server counts it", async () => {
  const fits = `${"👩‍👩‍👧".repeat(466)} @wren@far.example https://example.com/${"x".repeat(300)}`;
  const { user } = await setUpSynced();
  await user.post("fits", fits, "cw=four");
  await expect(user.post("over", fits, "cw=five!")).rejects.toThrow("501 characters and the limit is 500");
  await user.post("over", fits, "cw=five!", "--force");
  const counted = await setUpSynced({ flavour: "gotosocial" });
  await expect(counted.user.post("over", "👩‍👩‍👧".repeat(1001))).rejects.toThrow(
    "5005 characters and the limit is 5000",
  );
  const unknown = await queued("x".repeat(501));
  expect([unknown.code, unknown.stderr]).toEqual([
    0,
    expect.stringContaining("501 characters and the limit is 500"),
  ]);
});

test("attachments are checked, and a copy goes out even if the file is deleted", async () => {
  const { user, world } = await setUpSynced();
  const photo = user.save("my photos/pier.jpg", PNG);
  user.save("big.png", Buffer.concat([PNG, Buffer.alloc(17_000_000)]));
  user.save("paper.png", "%PDF-1.4\n%%EOF\n");
  const refusals = {
    "attach=big.png": "the limit is 16.8 MB",
    "attach=paper.png": "application/pdf",
    [`attach=${photo}\n`.repeat(5)]: "5 attachments and the limit is 4",
    [`attach=${photo}\ndescription=${"x".repeat(1501)}`]: "1501 characters",
  };
  for (const [headers, reason] of Object.entries(refusals)) {
    await expect(user.post("bad", "x", headers)).rejects.toThrow(reason);
  }
  await user.post("photo", "Look", 'attach="~/my photos/pier.jpg"\ndescription=A pier, 桟橋');
  expect(user.read("queuedposts/photo")).toContain(`attach=${photo}\n`);
  fs.rmSync(photo);
  await user.ok("sync");
  expect(world.postsBy("me")[0].media).toMatchObject([
    { bytes: PNG, description: "A pier, 桟橋", mimeType: "image/png", fileName: "attachment.png" },
  ]);
  expect(fs.readdirSync(user.path("queuedmedia"))).toEqual([]);
});

test("--split makes a thread that keeps the warning, visibility and mentions", async () => {
  const { user, world } = await setUpSynced();
  const paragraphs = [
    "One short paragraph.",
    "A sentence of some length goes here. ".repeat(20).trim(),
    `The end https://example.com/${"y".repeat(90)}`,
  ];
  await user.post(
    "essay",
    `@wren @zoe ${paragraphs.join("\n\n")}`,
    "cw=long\nvisibility=direct\nreply_id=essay-end",
    "--split",
  );
  await user.post("after", "@wren PS", "reply_to=essay-end");
  await user.ok("sync");
  const posts = world.postsBy("me");
  expect(posts.map(({ parent }) => parent)).toEqual([undefined, ...posts.slice(0, -1)]);
  expect(posts.every(({ visibility }) => visibility === "direct")).toBe(true);
  const parts = posts.slice(0, -1);
  expect(
    parts.every(
      ({ warning, text }) => warning === "long" && text.startsWith("@wren @zoe ") && /[.y]$/.test(text),
    ),
  ).toBe(true);
  expect(
    parts
      .map(({ text }) => text.slice(11))
      .join(" ")
      .replace(/\s+/g, " "),
  ).toBe(paragraphs.join(" "));
});

test("a file edited inside queuedposts is read as carefully, and held if it is wrong", async () => {
  const { user, world } = await setUpSynced();
  for (const name of ["saved", "typo"]) await user.post(name, "draft");
  user.save(
    user.path("queuedposts/saved"),
    Buffer.from(`\ufeff${CLEAN.replaceAll("\n", "\r\n")}`, "utf16le"),
  );
  user.save(user.path("queuedposts/typo"), CLEAN.replace("visibility", "visibilty"));
  expect((await user.run("sync")).stderr).toMatch(/POST typo is held: .*typo:2: /);
  expect(world.postsBy("me")).toMatchObject([
    { visibility: "direct", text: "@pat møde på “kajen”\n\nkl. 6 — ok?" },
  ]);
});
