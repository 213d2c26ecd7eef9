// Puts messages together from docs/design/encryption.md alone, without msync's code.
import { createHash, generateKeyPairSync, randomBytes, sign } from "node:crypto";
import { Encrypter, generateX25519Identity, identityToRecipient } from "age-encryption";
import { newUser, setUpSynced } from "../support/index.ts";

export const LISTS = ["dm.list", "notifications.list", "home.list"];

/** An account with a key, whose direct messages are synced. */
export async function setUpKeyed(options = {}) {
  const context = await setUpSynced({
    ...options,
    settings: { pull_dms: "oldest_first", ...options.settings },
  });
  await context.user.ok("key new");
  return { ...context, key: (await context.user.ok("key show")).trim() };
}

/** A second msync user on the same server, whose profile shows their key. */
export async function addFriend({ server, world }, name = "wren") {
  const friend = newUser();
  friend.account = `${name}@example.test`;
  friend.addAccount(server.origin, world.issueToken(name), { settings: { pull_dms: "oldest_first" } });
  await friend.ok("key new");
  await friend.ok("key publish");
  await friend.ok("sync");
  return Object.assign(friend, { key: (await friend.ok("key show")).trim() });
}

/** Somebody who has made a key by hand. */
export async function newCorrespondent(world, name) {
  const { publicKey, privateKey } = generateKeyPairSync("ed25519");
  const recipient = await identityToRecipient(await generateX25519Identity());
  const word = `msync1-${recipient}-${publicKey.export({ format: "der", type: "spki" }).subarray(-32).toString("hex")}`;
  const key = `${word}-${createHash("sha256").update(word).digest("hex").slice(0, 8)}`;
  world?.user(name, { fields: [["msync key", key]] });
  return { name, key, privateKey };
}

export function signedLetter({ name, privateKey }, fields = {}) {
  const letter = {
    id: randomBytes(12).toString("hex"),
    from: name,
    to: ["me@example.test"],
    time: "2026-12-01T10:00:00.000Z",
    body: "@me The pier at nine.",
    ...fields,
  };
  const json = JSON.stringify(letter);
  const signature = sign(null, Buffer.from(`msync-encrypted v1\n${json}`), privateKey);
  return { id: letter.id, plain: `${signature.toString("base64")}\n${json}` };
}

export function partsOf(id, base64, count) {
  const length = Math.ceil(base64.length / count);
  return Array.from(
    { length: count },
    (_, index) =>
      `@me\n\nmsync-encrypted v1 ${id} ${index + 1}/${count}\n${base64.slice(index * length, (index + 1) * length)}`,
  );
}

export async function seal({ id, plain }, key, count = 2) {
  const encrypter = new Encrypter();
  encrypter.addRecipient(key.split("-")[1]);
  return partsOf(id, Buffer.from(await encrypter.encrypt(plain)).toString("base64"), count);
}

/** Posts the texts as a thread of direct messages, each with its notification. */
export function deliver(world, name, texts, details = {}) {
  let { parent } = details;
  return texts.map((text) => {
    parent = world.post(name, text, { ...details, visibility: "direct", parent });
    world.notify("mention", name, parent);
    return parent;
  });
}

/** The `encrypted:` lines of each list that gets direct messages. */
export function marksOf(user) {
  return LISTS.map((file) => user.field("encrypted", file));
}

export const inEachList = (...marks) => LISTS.map(() => marks);
