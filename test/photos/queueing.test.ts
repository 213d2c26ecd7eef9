import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { describeWith, newUser, offlineUser, POST, setUpSynced } from "../support/index.ts";
import { startSnac } from "../support/snac.ts";
import { MSYNC } from "../support/user.ts";
import { hasSecret, located, noisy, queuedCopies, queuePhoto, sizeOf } from "./support.ts";

const photo = await located(noisy(600, 400)).jpeg({ quality: 95 }).toBuffer();
const uploadsOf = (world) => [...world.media.values()].map(({ bytes }) => Buffer.from(bytes));

function lowerLimit(user, imageBytes) {
  const state = JSON.parse(user.read("state.json"));
  state.server.limits.imageBytes = imageBytes;
  user.save(user.path("state.json"), JSON.stringify(state));
}

test("the server gets the scaled copy once, although an answer is lost, and the user's file stays", async () => {
  const { user, server, world } = await setUpSynced();
  expect(JSON.parse(user.read("state.json")).server.limits.imagePixels).toBe(33_177_600);
  await user.ok("config photo_size 300");
  const { stdout, stderr, copy } = await queuePhoto(user, "pier.jpg", photo);
  expect(stdout).toBe("Queued pier.jpg.post (reply_id=pier.jpg.post)\n");
  expect(stderr).toMatch(
    /^pier.jpg: scaled to 300x200, position removed; \S+ kB instead of \S+ kB, which saves \S+ kB.\n.*visibility\n$/,
  );
  server.fail(POST, "cut", { after: true });
  await user.run("sync");
  await user.ok("sync");
  expect([world.textsBy("me"), uploadsOf(world), user.queue]).toEqual([["Look at pier.jpg"], [copy], []]);
  expect([hasSecret(copy), fs.readFileSync(`${user.home}/pier.jpg`).equals(photo)]).toEqual([false, true]);
});

test("the position goes with original, with --force, in a thread and in an edit", async () => {
  const user = offlineUser({ photo_size: 100 });
  const { copy } = await queuePhoto(user, "a.jpg", photo, "--photo-size original --force --split");
  await user.ok("queue edit 123 a.jpg.post --photo-size auto");
  expect([await sizeOf(copy), hasSecret(copy)]).toEqual(["600x400", false]);
  expect(queuedCopies(user, "a.jpg.post.1")).toEqual([copy]);
});

test("a copy keeps its size when the post is reworded or queued again, unless another is asked for", async () => {
  const user = offlineUser({ photo_size: 100 });
  const { copy } = await queuePhoto(user, "a.jpg", photo, "--photo-size 300");
  const env = { EDITOR: user.save("editor.sh", '#!/bin/sh\necho More >>"$1"\n', 0o755) };
  await user.ok("qpost --edit a.jpg.post", { env });
  await user.ok("queue remove post a.jpg.post");
  await user.ok(["queue", "post", user.path("unsent", "a.jpg.post")]);
  expect(queuedCopies(user, "a.jpg.post")).toEqual([copy]);
  await user.ok("qpost --edit a.jpg.post --photo-size 150", { env });
  expect(await sizeOf(queuedCopies(user, "a.jpg.post")[0])).toBe("150x100");

  user.save(user.path("queuedposts", "by-hand"), `attach=${user.home}/a.jpg\n---\nLook\n`);
  user.save(user.path("sync.queue"), "POST by-hand\n");
  await user.ok("qpost --edit by-hand", { env });
  const [made] = queuedCopies(user, "by-hand");
  expect([await sizeOf(made), hasSecret(made)]).toEqual(["100x67", false]);
});

test("the size limit is checked on the copy, and a refusal leaves no file behind", async () => {
  const { user } = await setUpSynced();
  lowerLimit(user, 50_000);
  expect((await queuePhoto(user, "a.jpg", photo)).copy.length).toBeLessThan(50_000);
  expect(await queuePhoto(user, "b.jpg", photo, "--photo-size original")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("the limit is 50.0 kB"),
  });
  expect((await user.run("queue post a.jpg.post missing")).code).toBe(1);
  expect([user.queue, fs.readdirSync(user.path("queuedmedia"))]).toEqual([
    ["POST a.jpg.post"],
    ["a.jpg.post"],
  ]);
});

test("a size that is not understood is refused", async () => {
  const user = offlineUser();
  for (const words of ["config photo_size 2M", "queue post x --photo-size 0", "qpost --photo-size big"]) {
    const { code, stderr } = await user.run(words);
    expect([code > 0, stderr]).toEqual([true, expect.stringContaining("is not a photo size")]);
  }
});

test("a TIFF whose tags come after its pixels is recognized", async () => {
  const tiff = await noisy(300, 200).tiff({ compression: "none" }).toBuffer();
  const { copy } = await queuePhoto(offlineUser(), "scan.tif", tiff, "--photo-size 150");
  expect(await sizeOf(copy)).toBe("150x100");
});

test("the library treats a photo alike, and prints nothing", async () => {
  const user = offlineUser({ photo_size: 300 });
  user.save("a.jpg", photo);
  const script = `import { openAccount } from "${path.dirname(MSYNC)}/library/index.js";
    const post = { text: "Look", attachments: [{ path: "a.jpg", description: "A pier" }] };
    await openAccount().queue.post(post);
    await openAccount().queue.post({ ...post, photoSize: 150 });`;
  expect(await user.exec([process.execPath, user.save("bot.mjs", script)])).toEqual({
    code: 0,
    stdout: "",
    stderr: "",
  });
  const [copy] = queuedCopies(user, user.queue[0].replace("POST ", ""));
  expect([await sizeOf(copy), hasSecret(copy)]).toEqual(["300x200", false]);
  expect(await sizeOf(queuedCopies(user, user.queue[1].replace("POST ", ""))[0])).toBe("150x100");
});

test("without sharp the position still goes, and only a photo that is too large gets a warning", async () => {
  const user = offlineUser();
  fs.cpSync(path.dirname(MSYNC), `${user.home}/bare`, { recursive: true });
  user.command = [process.execPath, `${user.home}/bare/msync.cjs`];
  const large = await queuePhoto(user, "a.jpg", photo, "--photo-size 100");
  expect(large.stderr).toContain(
    "not scaled down from 600x400, since the optional package sharp is not installed",
  );
  const small = await queuePhoto(user, "b.jpg", photo);
  expect([small.stderr, hasSecret(small.copy)]).toEqual([
    expect.stringMatching(/^b.jpg: position removed.*\n.*visibility\n$/),
    false,
  ]);
  expect(large.copy).toEqual(small.copy);
});

describeWith(["snac"], "against a real snac2 server", () => {
  test("what it serves is the copy", async () => {
    const [snac, user] = [await startSnac(["alice"]), newUser()];
    await snac.logIn(user, "alice");
    const { copy } = await queuePhoto(user, "pier.jpg", photo, "--photo-size 300");
    await user.ok("sync");
    await user.ok("sync");
    const [id] = user.ids();
    await user.ok(["queue", "media", id]);
    await user.ok("sync");
    const served = fs.readFileSync((await user.json(["show", id, "--json"])).attachments[0].saved_as);
    expect([served.equals(copy), await sizeOf(served), hasSecret(served)]).toEqual([true, "300x200", false]);
  });
});
