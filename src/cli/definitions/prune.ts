import type { Command } from "../support/command.ts";
import { JSON_OPTION } from "./shared.ts";

export const PRUNE: Command = {
  name: "prune",
  summary: "Remove old entries that you have read",
  details:
    "The media and fetched threads that only they used go too. Unread entries, the archive and what the queue needs stay. " +
    "Bookmarks and direct messages stay unless you name bookmarks or dms. The setting prune_older_than has sync do it.",
  arguments: [{ name: "TIMELINE", optional: true, many: true, complete: "timelines" }],
  options: [
    {
      name: "older-than",
      value: "AGE",
      summary: "The age, such as 90d or 12w; it has to be given",
      complete: ["30d", "90d", "365d"],
    },
    { name: "dry-run", aliases: ["n"], summary: "Show what would go, and remove nothing" },
    JSON_OPTION,
  ],
  examples: [
    "msync prune --older-than 90d --dry-run",
    "msync prune --older-than 90d",
    "msync prune --older-than 2w federated tag:tides",
  ],
  run: async (call) => (await import("../prune.ts")).runPrune(call),
};
