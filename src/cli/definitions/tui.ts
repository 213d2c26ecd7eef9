import type { Command } from "../support/command.ts";

export const TUI: Command = {
  name: "tui",
  summary: "Read, fav and reply in a full-screen reader",
  details:
    "It opens at the first unread post, and works offline: keys queue, and S syncs. ? lists the keys. TIMELINE can also be outbox.",
  arguments: [{ name: "TIMELINE", optional: true, complete: "timelines" }],
  examples: ["msync tui", "msync tui mentions -a wren"],
  run: async (call) => (await import("../tui.ts")).openReader(call),
};
