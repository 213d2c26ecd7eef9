import fs from "node:fs";
import { expect, vi } from "vitest";
import { PATIENCE_MS } from "../support/patience.ts";
import { openTerminal } from "../support/terminal.ts";

const SEPARATOR = "--------------\n";

/** A list entry as a sync writes it. */
export function entry(
  id,
  body,
  { author = "Wren (@wren)", before = "", after = "", visibility = "public" } = {},
) {
  return `status id: ${id}\nurl: https://example.test/p/${id}\nauthor: ${author}\n${before}body: ${body}\n${after}visibility: ${visibility}\nposted on: 2026-03-01T10:00:00.000Z\n0 favs | 0 boosts | 0 replies\n${SEPARATOR}`;
}

export function boostOf(id, original, body, by) {
  return entry(id, body, {
    before: `boosted by: ${by} (@${by})\nboost of: https://example.test/p/${original}\noriginal id: ${original}\n`,
  });
}

export function notification(id, who, deed, post = SEPARATOR) {
  return `notification id: ${id}\nat 2026-03-01T11:00:00.000Z, ${who} (@${who.toLowerCase()}) ${deed}${post === SEPARATOR ? "." : ":"}\n${post}`;
}

/** Entries with the ids from 1001 and the texts `post 1.` and onwards. */
export function numbered(count, first = 1) {
  return Array.from({ length: count }, (_, index) =>
    entry(1000 + first + index, `post ${first + index}.`),
  ).join("");
}

export function append(user, file, ...entries) {
  fs.appendFileSync(user.path(file), entries.join(""));
}

export const eventually = (check) => vi.waitFor(check, { timeout: PATIENCE_MS, interval: 30 });

/** `msync tui` in tmux, once its first screen is there. */
export async function openReader(user, { command = "msync tui", columns = 80, rows = 24 } = {}) {
  const terminal = await openTerminal(user, command, { columns, rows, trimsLines: true });
  await terminal.shows(/\? help/);
  const selection = async () =>
    (await terminal.screen())
      .split("\n")
      .filter((line) => line.startsWith("▌"))
      .join("\n");
  return {
    ...terminal,
    selection,
    /** Waits until the selected post shows this. */
    selects: (text) => eventually(async () => expect(await selection()).toContain(text)),
    /** Types the keys, and waits until the screen shows this. */
    async after(keys, pattern) {
      await terminal.type(keys);
      return terminal.shows(pattern);
    },
  };
}

export async function unreadOf(user) {
  return (await user.json("status --json")).accounts[0].unread;
}
