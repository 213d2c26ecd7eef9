import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { DAY } from "./index.ts";
import { userWithLists } from "./lists.ts";

export const PRUNE = "prune --older-than 90d";
export const daysAgo = (days) => new Date(Date.now() - days * DAY);
const [OLD, YOUNG] = [daysAgo(200).toISOString(), daysAgo(1).toISOString()];

/** An old post's entry. `extra` is lines before the body, and `picture` names an attachment. */
export function old(id, { extra = "", picture = "", visibility = "public", date = OLD } = {}) {
  const attached = picture && `attached: ${urlOf(picture)}\n`;
  return `status id: ${id}\nurl: https://far.test/users/x/statuses/9${id}\nauthor: Zoë (@zoe)\n${extra}body: 潮 ${id} 🌊\n${attached}visibility: ${visibility}\nposted on: ${date}\n0 favs | 0 boosts | 0 replies\n--------------\n`;
}

export const young = (id, details = {}) => old(id, { ...details, date: YOUNG });
export const notification = (id, deed, post, at = OLD) =>
  `notification id: ${id}\nat ${at}, Zoë (@zoe) ${deed}:\n${post}`;

export const urlOf = (picture) => `https://files.test/${picture}.png`;
export const fileOf = (picture) =>
  `media/${createHash("sha256").update(urlOf(picture)).digest("hex").slice(0, 20)}.png`;

/** A user who has read all of these lists, with the pictures downloaded and the threads fetched long ago. */
export async function afterReading(lists, pictures = []) {
  const user = userWithLists(lists);
  for (const picture of pictures) user.save(user.path(fileOf(picture)), "x".repeat(1000));
  for (const file of Object.keys(lists).filter((name) => name.startsWith("fetched/"))) {
    fs.utimesSync(user.path(file), daysAgo(100), daysAgo(100));
  }
  await user.ok("read");
  return user;
}

/** The content of each file in the account's folder, the locks aside. */
export function snapshot(user) {
  const names = fs.readdirSync(user.path(), { recursive: true }).sort();
  const files = names.filter((name) => !name.includes(".lock") && fs.statSync(user.path(name)).isFile());
  return Object.fromEntries(files.map((name) => [name.replaceAll(path.sep, "/"), user.read(name)]));
}
