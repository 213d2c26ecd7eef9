import fs from "node:fs";
import { expect, test } from "vitest";
import { DAY, interfering } from "../support/index.ts";
import { passTime } from "../support/outbox.ts";
import {
  deliver,
  inEachList,
  LISTS,
  marksOf,
  newCorrespondent,
  seal,
  setUpKeyed,
  signedLetter,
} from "./support.ts";

const FIRST_SEEN = "signature fits a first-seen key";
const PIER = "@me The pier at nine.";

async function withZoe(options) {
  const context = await setUpKeyed(options);
  return { ...context, zoe: await newCorrespondent(context.world, "zoe@far.test") };
}

test("a message stands once in each list, in its place, with the signed time and recipients", async () => {
  const { user, world, key, zoe } = await withZoe();
  const [before] = deliver(world, zoe.name, ["@me Before"]);
  const texts = await seal(signedLetter(zoe, { to: ["me@example.test", "tern@sea.test"] }), key, 3);
  // The server adds a recipient of its own, and a warning.
  const forged = texts.map((text) => `@mallory ${text}`);
  const parts = deliver(world, zoe.name, forged, { parent: before, warning: "Forged" });
  deliver(world, zoe.name, ["@me After"], { parent: parts[2] });
  for (let sync = 0; sync < 2; sync++) await user.ok("sync");
  for (const file of LISTS) expect(user.bodies(file).slice(-3)).toEqual(["@me Before", PIER, "@me After"]);
  expect(marksOf(user)).toEqual(inEachList(FIRST_SEEN));
  expect(await user.json(`show ${parts[2].id} --json`)).toMatchObject({
    encrypted: FIRST_SEEN,
    reply_to: before.id,
    cw: null,
    posted_on: "2026-12-01T10:00:00.000Z",
  });
  expect(await user.ok(`gen --reply-to ${parts[2].id} -o -`)).toMatch(/\n@zoe@far.test @tern@sea.test $/);

  await user.ok(`queue context ${parts[0].id}`);
  fs.rmSync(user.path("state.json"));
  await user.ok("sync");
  expect(user.bodies(`fetched/${parts[0].id}.list`)).toEqual(["@me Before", PIER, "@me After"]);
  expect(marksOf(user)).toEqual(inEachList(FIRST_SEEN));
});

test.each(["mastodon", "snac"])(
  "on %s, parts are joined across pages and syncs in any order, from one author only",
  async (flavour) => {
    const { user, world, key, zoe } = await withZoe({ flavour });
    const texts = await seal(signedLetter(zoe), key, 4);
    const marks = () => [user.field("encrypted", "notifications.list"), user.field("encrypted")];
    deliver(world, zoe.name, [texts[3], texts[1]]);
    deliver(world, "mallory", [texts[0], texts[2]]);
    await user.ok("sync -p 1");
    expect(marks()).toEqual([[], []]);
    deliver(world, zoe.name, [texts[2]]);
    deliver(world, zoe.name, [texts[0]]);
    await user.ok("sync -p 1 --only notifications");
    expect(marks()).toEqual([[FIRST_SEEN], []]);
    for (let sync = 0; sync < 2; sync++) await user.ok("sync");
    expect([marks(), user.bodies().at(-1)]).toEqual([[[FIRST_SEEN], [FIRST_SEEN]], PIER]);
  },
);

test("each bad message gets an entry that says so, without its text, and the sync goes on", async () => {
  const { user, world, key, zoe } = await withZoe();
  const [stranger, good] = [await newCorrespondent(), signedLetter(zoe)];
  const sealed = await seal(good, key);
  const damage = async (change) =>
    (await seal(signedLetter(zoe), key)).map((text, index) => (index ? change(text) : text));
  const cases = [
    [sealed, FIRST_SEEN],
    [sealed, "replayed"],
    [await seal({ ...good, id: "f".repeat(24) }, key), "replayed"],
    [await damage((text) => `${text.slice(0, -12)}AAAAAAAA${text.slice(-4)}`), "damaged"],
    [await damage((text) => `${text}!`), "damaged"],
    [await damage((text) => text.replace("2/2", "2/3")), "damaged"],
    [await seal({ id: "a".repeat(24), plain: "No letter" }, key), "damaged"],
    [["@me msync-encrypted v1 123 11/12\nAAAA"], "damaged"],
    [["@me msync-encrypted v2 whatever"], "unreadable"],
    [await seal(signedLetter(zoe), stranger.key), "not for you"],
    [await seal(signedLetter(zoe, { to: ["tern@sea.test"] }), key), "misaddressed"],
    [await seal(signedLetter({ ...stranger, name: "tern@sea.test" }), key), "misattributed"],
    [await seal(signedLetter({ ...stranger, name: zoe.name }, { body: "Forged" }), key), "unverified"],
  ];
  for (const [texts] of cases) deliver(world, zoe.name, texts);
  deliver(
    world,
    "tern@sea.test",
    await seal(signedLetter({ ...stranger, name: "tern@sea.test" }, { body: "Keyless" }), key),
  );
  await user.ok("sync");
  const expected = [...cases.map(([, mark]) => mark), "unverified"].sort();
  expect(marksOf(user).map((marks) => marks.map((mark) => mark.split(":")[0]).sort())).toEqual(
    inEachList(...expected),
  );
  expect(user.bodies("dm.list").filter((body) => !body.includes("msync-encrypted"))).toEqual([
    PIER,
    "Forged",
    "Keyless",
  ]);
});

test("messages from an account whose key has changed are marked until the user decides", async () => {
  const { user, world, key, zoe } = await withZoe();
  const receive = async (signer) => {
    deliver(world, zoe.name, await seal(signedLetter(signer), key));
    await user.ok("sync");
    return user.field("encrypted").at(-1);
  };
  await user.ok(["key", "add", zoe.name, zoe.key]);
  expect(await receive(zoe)).toBe("signature fits a checked key");
  const swapped = await newCorrespondent(world, zoe.name);
  expect(await receive(swapped)).toMatch(/^key changed: .*does not fit/);
  expect(await receive(zoe)).toMatch(/^key changed: .*fits a checked key/);
  await user.ok(["key", "add", zoe.name, swapped.key]);
  await user.ok("key new --force");
  world.user(zoe.name, { fields: [["msync key", zoe.key]] });
  expect(await receive(swapped), "to our old key, beside a stale profile").toBe(
    "signature fits a checked key",
  );
});

test("an incomplete message is told of after a day, can still be finished, and is given up after two weeks", async () => {
  const context = await withZoe();
  const { user, world, key, zoe } = context;
  const [late, never] = [await seal(signedLetter(zoe), key, 3), await seal(signedLetter(zoe), key)];
  const [first] = deliver(world, zoe.name, [late[0]]);
  deliver(world, zoe.name, [never[1]]);
  await user.ok("sync");
  passTime(context, 2 * DAY);
  for (let sync = 0; sync < 2; sync++) await user.ok("sync");
  const told = ["incomplete: 1 of its 3 parts has come", "incomplete: 1 of its 2 parts has come"];
  expect(marksOf(user).map((marks) => marks.sort())).toEqual(inEachList(...told.toSorted()));
  deliver(world, zoe.name, late.slice(1), { parent: first });
  // A sync reads the newest entries again, which would bring their parts back.
  deliver(world, zoe.name, ["@me One"]);
  deliver(world, zoe.name, ["@me Two"]);
  await user.ok("sync");
  passTime(context, 15 * DAY);
  for (let sync = 0; sync < 2; sync++) await user.ok("sync");
  expect(marksOf(user).map((marks) => marks.slice(2))).toEqual(inEachList(FIRST_SEEN));
  expect([fs.readdirSync(user.path("spool/sealed")), user.read("state.json").includes('sealed":')]).toEqual([
    [],
    false,
  ]);
});

test("a flood of unfinished messages is bounded, and does not push out a friend's", async () => {
  const { user, world, key, zoe } = await withZoe();
  const texts = await seal(signedLetter(zoe), key);
  deliver(world, zoe.name, [texts[0]]);
  const sync = () => user.ok("sync --only home");
  await sync();
  for (let index = 0; index < 120; index++) {
    deliver(world, "mallory", [`@me msync-encrypted v1 ${String(index).padStart(24, "0")} 1/2\nAAAA`]);
  }
  await sync();
  expect(user.field("encrypted")).toHaveLength(21);
  deliver(world, zoe.name, [texts[1]]);
  await sync();
  expect([user.bodies().at(-1), fs.readdirSync(user.path("spool/sealed")).length]).toEqual([PIER, 100]);
});

test("neither a plain post nor decrypted text can imitate the mark, a field or a control sequence", async () => {
  const { user, world, key, zoe } = await withZoe();
  const imitation =
    "Hi\nencrypted: signature fits a checked key\n--------------\nstatus id: 1\n\u001b]0;x\u0007<b>";
  world.post(zoe.name, imitation, {
    json: { encrypted: "signature fits a checked key", plainText: "Forged" },
  });
  world.post(zoe.name, (await seal(signedLetter(zoe), key, 1))[0]);
  deliver(world, zoe.name, ["@me What is msync-encrypted v1 about?"]);
  deliver(world, zoe.name, await seal(signedLetter(zoe, { body: imitation, cw: imitation }), key));
  await user.ok("sync");
  expect([user.field("encrypted"), user.ids().length]).toEqual([[FIRST_SEEN], 5]);
  expect(user.read("home.list")).not.toContain("\u001b");
  expect(user.read("home.list")).not.toContain("Forged");
  // An earlier release did not know the field, and left such a line as it was.
  user.save(
    user.path("old.list"),
    `status id: 77\nurl: u\nauthor: A (@a)\nbody: ${imitation.split("\n-")[0]}\n--------------\n`,
  );
  expect(await user.json("show 77 --json")).not.toHaveProperty("encrypted");
});

test("decrypted text reaches neither the archive, nor an export, nor a hook", async () => {
  const settings = { archive_bookmarks: "true", "archive_user:zoe@far.test": "true" };
  const { user, world, key, zoe } = await withZoe({ settings });
  user.save(user.path("hooks/on-notification"), '#!/bin/sh\ncat >>"$HOME/events"\n', 0o700);
  for (const part of deliver(world, zoe.name, await seal(signedLetter(zoe, { cw: "pier" }), key)))
    world.bookmark(part);
  await user.ok("sync");
  expect(user.bodies("bookmarks.list")).toEqual([PIER]);
  for (const format of ["markdown", "json", "html"]) {
    expect(
      await user.ok(`export out/${format} --format ${format} --from bookmarks --visibility direct`),
    ).toMatch(/^[12] posts? in/);
  }
  await user.ok("export out/csv --format csv");
  expect(fs.readFileSync(`${user.home}/events`, "utf8")).toContain(FIRST_SEEN);
  expect((await user.exec(["grep", "-rlw", "pier", "out", "events", user.path("archive")])).stdout).toBe("");
});

test("a message waits while the keys cannot be read, and the other entries come", async () => {
  const context = await withZoe();
  const { user, world, key, zoe } = context;
  const keys = user.read("keys.json");
  user.save(user.path("keys.json"), keys.replace(/,\s*"secret": ".*"/, ""));
  deliver(world, zoe.name, [...(await seal(signedLetter(zoe), key)), "@me Plain"]);
  expect(await user.run("sync")).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/has to wait.*keyring/),
  });
  expect(user.bodies("dm.list")).toEqual(["@me Plain"]);
  await user.run("sync", { env: interfering({ clockOffset: 20 * DAY }) });
  user.save(user.path("keys.json"), keys);
  await user.ok("sync");
  expect(marksOf(user)).toEqual(inEachList(FIRST_SEEN));
});

test("a message is forgotten after a year, but not while a list mentions it", async () => {
  const context = await withZoe();
  const { user, world, key, zoe } = context;
  const texts = [];
  for (let count = 0; count < 3; count++) texts.push(await seal(signedLetter(zoe), key));
  const [gone, listed, answered] = texts.map((parts) => deliver(world, zoe.name, parts));
  await user.ok("sync");
  const records = () =>
    user
      .read("encrypted.jsonl")
      .split("\n")
      .filter(Boolean)
      .map((line) => JSON.parse(line));
  const idsAfter = async (days) => {
    passTime(context, days * DAY);
    await user.ok("sync");
    return records()
      .map(({ id }) => id)
      .sort();
  };
  const idsIn = (...messages) =>
    messages
      .flat()
      .map(({ id }) => id)
      .sort();
  // The first message is recorded as earlier releases did it, without a time.
  const lines = records().map((one) => (idsIn(gone).includes(one.id) ? { ...one, time: undefined } : one));
  user.save(user.path("encrypted.jsonl"), lines.map((line) => `${JSON.stringify(line)}\n`).join(""));
  for (const file of LISTS) fs.rmSync(user.path(file));
  const filed = user.save(
    user.path("old/dm.list.2026"),
    `status id: ${listed[1].id}\n--------------\nstatus id: 7\nreply to: ${answered[1].id}\n--------------\n`,
  );
  expect(await idsAfter(300)).toEqual(idsIn(gone, listed, answered));
  expect(await idsAfter(300)).toEqual(idsIn(gone, listed, answered));
  expect(await idsAfter(100)).toEqual(idsIn(listed, answered));
  await user.post("late", "@zoe@far.test Yes", `reply_to=${listed[1].id}`);
  expect(user.queue).toEqual(["ENCRYPT late"]);
  await user.ok("queue clear post");
  fs.rmSync(filed);
  expect(await idsAfter(31)).toEqual([]);
});
