// Packs an account folder and its server into a fixture, and unpacks one.
import fs from "node:fs";
import path from "node:path";
import { PROJECT } from "./user.ts";

const fixtureFile = (name, format) => path.join(PROJECT, `test/fixtures/format-${format}`, `${name}.json`);
/** An upload is remembered with its file's time, so the copies of attachments get one that can be set again exactly. */
export const PICTURE_TIME = new Date("2026-01-01T00:00:00Z");
const BOOT_ID = /(append-\w+-)[\w-]*?(-\d{13}-\d+-\d+)/g;

function packFolder(user) {
  const neutral = (text) =>
    text.replaceAll(user.home, "/home/me").replace(BOOT_ID, (_, before, after) => `${before}0${after}`);
  const names = fs.readdirSync(user.path(), { recursive: true }).sort();
  return Object.fromEntries(
    names
      .filter((name) => !name.includes(".lock") && fs.statSync(user.path(name)).isFile())
      .map((name) => [neutral(name), neutral(fs.readFileSync(user.path(name), "latin1"))]),
  );
}

function packPost({ visibility, warning, application, parent, boostOf, media }) {
  const mediaIds = media.map(({ id }) => id);
  return { visibility, warning, application, parentId: parent?.id, boostOfId: boostOf?.id, mediaIds };
}

function packWorld(world) {
  return {
    sequence: world.sequence,
    media: [...world.media.values()].map(({ bytes, ...upload }) => ({
      ...upload,
      base64: bytes.toString("base64"),
    })),
    statuses: world.statuses.map((status) => {
      const { id, key, time, author, text, editedAt } = status;
      return { id, key: String(key), at: time, name: author.name, text, editedAt, ...packPost(status) };
    }),
    scheduled: world.scheduled.map(({ id, at, name, text, details }) => ({
      id,
      at,
      name,
      text,
      ...packPost(details),
    })),
  };
}

export function writeFixture(name, flavour, { user, world }, format = 1) {
  const fixture = { recordedAt: world.now(), flavour, files: packFolder(user), world: packWorld(world) };
  fs.writeFileSync(fixtureFile(name, format), `${JSON.stringify(fixture, null, 2)}\n`);
}

export function readFixture(name, format = 1) {
  return JSON.parse(fs.readFileSync(fixtureFile(name, format), "utf8"));
}

/** The user's own server and login take the place of those in the fixture's `user.config`. */
export function unpackFolder({ files, recordedAt }, user) {
  const login = user.read("user.config").replace(/^last_.*\n/gm, "");
  const keysOfLogin = new Set(login.match(/^\w+(?==)/gm));
  const settings = files["user.config"]
    .split(/(?<=\n)/)
    .filter((line) => !keysOfLogin.has(line.split("=")[0]));
  fs.rmSync(user.path(), { recursive: true });
  for (const [name, content] of Object.entries({ ...files, "user.config": login + settings.join("") })) {
    const file = user.save(user.path(name), Buffer.from(content, "latin1"));
    const time = name.startsWith("queuedmedia") ? PICTURE_TIME : new Date(recordedAt);
    fs.utimesSync(file, time, time);
  }
}

export function unpackWorld({ world: packed, recordedAt }, world) {
  const unpackPost = ({ parentId, boostOfId, mediaIds, ...details }) => ({
    ...details,
    parent: world.byId.get(parentId),
    boostOf: world.byId.get(boostOfId),
    media: mediaIds.map((id) => world.media.get(id)),
  });
  world.clockOffset = recordedAt - Date.now();
  for (const { base64, ...upload } of packed.media) {
    world.media.set(upload.id, { ...upload, bytes: Buffer.from(base64, "base64") });
  }
  for (const { name, text, key, ...post } of packed.statuses) {
    world.post(name, text, { ...unpackPost(post), key: BigInt(key) });
  }
  for (const { id, at, name, text, ...post } of packed.scheduled) {
    world.scheduled.push({ id, key: BigInt(id), at, name, text, details: unpackPost(post) });
  }
  world.sequence = packed.sequence;
}
