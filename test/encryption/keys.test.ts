import fs from "node:fs";
import { expect, test } from "vitest";
import { offlineUser } from "../support/index.ts";
import { newCorrespondent } from "./support.ts";

async function keyedUser() {
  const user = offlineUser();
  await user.ok("key new");
  return user;
}

test("a key is one short word, is private on disk, and is replaced only when asked", async () => {
  const user = offlineUser();
  expect(await user.run("key show")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("msync key new"),
  });
  expect(await user.ok("key new")).not.toContain("AGE-SECRET");
  const shown = await user.run("key show");
  expect(shown).toMatchObject({ stdout: expect.stringMatching(/^[a-z0-9-]{1,255}\n$/), stderr: "" });
  expect(fs.statSync(user.path("keys.json")).mode & 0o777).toBe(0o600);
  expect(await user.run("key new")).toMatchObject({ code: 1, stderr: expect.stringContaining("--force") });
  expect(await user.ok("key show")).toBe(shown.stdout);
  await user.ok("key new --force");
  expect((await user.json("key list --json")).own).toMatchObject([
    { in_use: true },
    { key: shown.stdout.trim(), in_use: false },
  ]);
  await user.ok("key publish");
  expect(user.queue).toEqual([expect.stringContaining((await user.ok("key show")).trim())]);
});

test("an export brings all keys to a second machine, however it was saved, and displaces none unasked", async () => {
  const [first, second, third] = [await keyedUser(), offlineUser(), await keyedUser()];
  await second.ok("key import", { input: await first.ok("key export") });
  await first.ok("key new --force");
  await first.ok("key export backup");
  expect((await first.run("key export backup")).stderr).toContain("exists already");
  const text = fs.readFileSync(`${first.home}/backup`, "utf8");
  second.save("backup", Buffer.from(`\ufeff${text.replaceAll("\n", " \r\n")}`, "utf16le"));
  expect(await second.ok("key import backup")).toContain("Imported 1 new key.");
  expect(await second.ok("key export")).toBe(text);

  const own = await third.ok("key show");
  third.save("backup", Buffer.from(`# \xca\xeb\xfe\xf7\x81\n${text}`, "latin1"));
  expect((await third.run("key import backup")).stderr).toContain("--force");
  expect(await third.ok("key show")).toBe(own);
  await third.ok("key import backup --force");
  expect([await third.ok("key show"), (await third.json("key list --json")).own.length]).toEqual([
    await first.ok("key show"),
    3,
  ]);
});

test("a damaged export is refused with its cause, and nothing is imported", async () => {
  const [text, user] = [await (await keyedUser()).ok("key export"), offlineUser()];
  const flip = (character) => (character === "2" ? "3" : "2");
  for (const [damaged, cause] of [
    ["", "holds no key"],
    ["Dear diary", ":1: this is no secret key"],
    [text.replace(/AGE-.*\n/, ""), "cut short"],
    [text.replace(/# signing.*\n/, ""), "signing key"],
    [text.replace(/(?<=signing key: )./, flip), "mistyped or damaged"],
    [text.replace(/(?<=KEY-1)./, flip), "mistyped or damaged"],
  ]) {
    user.save("backup", damaged);
    expect(await user.run("key import backup")).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(cause),
    });
  }
  expect(user.has("keys.json")).toBe(false);
});

test("a contact's key is checked when it is added, under any spelling of the account", async () => {
  const [user, { key }] = [await keyedUser(), await newCorrespondent()];
  const secret = /AGE-SECRET\S+/.exec(await user.ok("key export"))[0];
  for (const [typed, cause] of [
    [key.slice(0, -9), "cut short or mistyped"],
    [
      key.replace(/-(.)(.{63})-/, (_, first, rest) => `-${first === "0" ? "1" : "0"}${rest}-`),
      "cut short or mistyped",
    ],
    [secret, "secret key"],
    ["hello", "not a key"],
  ]) {
    const { code, stderr } = await user.run(["key", "add", "wren", typed]);
    expect([code, stderr.includes(cause), stderr.includes(secret)]).toEqual([1, true, false]);
  }
  await user.ok(["key", "add", "@Wren", key.slice(0, 70), `${key.slice(70)}\n`]);
  expect(await user.ok("key list")).toMatch(/^(\w{4} ){6} checked +wren@example.test$/m);
  await user.ok("key remove wren@example.test");
  expect((await user.run("key remove wren")).code).toBe(1);
});

test("a damaged keys.json is never taken for an empty one", async () => {
  const user = await keyedUser();
  const damaged = user.read("keys.json").slice(0, -9);
  user.save(user.path("keys.json"), damaged);
  expect(await user.run("key new --force")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("is damaged"),
  });
  expect(user.read("keys.json")).toBe(damaged);
});
