import { offlineUser } from "./index.ts";

/** The text of a list entry. `extra` is lines that stand before the body. */
export function entry(id, body, { author = "Wren (@wren)", day = "01", extra = "" } = {}) {
  return `status id: ${id}\nurl: https://example.test/users/x/statuses/${id}\nauthor: ${author}\n${extra}body: ${body}\nvisibility: public\nposted on: 2026-03-${day}T10:00:00.000Z\n0 favs | 0 boosts | 0 replies\n--------------\n`;
}

export function boostEntry(id, originalId, body, name) {
  const extra = `boosted by: ${name} (@${name.toLowerCase()})\nboost of: https://far.test/${originalId}\noriginal id: ${originalId}\n`;
  return entry(id, body, { extra });
}

export function notificationEntry(id, name, deed, post = "--------------\n") {
  return `notification id: ${id}\nat 2026-03-02T11:00:00.000Z, ${name} (@${name.toLowerCase()})${deed}:\n${post}`;
}

export function userWithLists(lists) {
  const user = offlineUser();
  for (const [file, entries] of Object.entries(lists)) user.save(user.path(file), entries.join(""));
  return user;
}

export const idsIn = (text) => [...text.matchAll(/^status id: (\d+)/gm)].map(([, id]) => Number(id));
