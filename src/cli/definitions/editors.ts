import type { Command } from "../support/command.ts";
import { CHECK_OPTIONS, DRAFT_OPTIONS, JSON_OPTION, SPLIT_OPTION } from "./shared.ts";

const ID = "117812948729011152";

/** Commands by which an editor or a script does what the reader's keys do. */
export const FOR_EDITORS: Command[] = [
  {
    name: "open",
    summary: "Open a post's link or attachment",
    details:
      "N counts from 1, the default, and the post itself comes last. Only http(s) links and downloaded media are opened. Links go to $BROWSER if that is set.",
    arguments: [{ name: "ID" }, { name: "N", optional: true }],
    options: [
      { name: "list", summary: "Only print what there is to open" },
      { name: "json", summary: "The same as JSON, one to a line" },
    ],
    examples: [`msync open ${ID} --list`, `msync open ${ID} 2`],
    run: async (call) => (await import("../open.ts")).openPart(call),
  },
  {
    name: "position",
    summary: "Print or advance the reading position",
    details:
      "It prints PATH:LINE of the first unread entry, by default in home. The position never moves back. ID is an entry's notification id, or else its status id.",
    arguments: [{ name: "TIMELINE", optional: true, complete: "timelines" }],
    options: [
      { name: "to", value: "ID", summary: "Mark all before this entry as read" },
      { name: "past", value: "ID", summary: "Mark this entry as read too" },
      { name: "line", value: "N", summary: "Mark all before this line's entry as read" },
      JSON_OPTION,
    ],
    examples: ["msync position notifications", `msync position --past ${ID}`],
    run: async (call) => (await import("../position.ts")).position(call),
  },
  {
    name: "where",
    summary: "Print which accounts' lists hold a post",
    arguments: [{ name: "ID" }],
    options: [{ name: "json", summary: "Print JSON, one account to a line" }],
    examples: [`msync where ${ID}`],
    run: async (call) => (await import("../where.ts")).where(call),
  },
  {
    name: "open-buffer",
    hidden: true,
    summary: "Begin a post buffer in vim",
    options: DRAFT_OPTIONS,
    examples: ["msync open-buffer -p direct"],
    run: async (call) => (await import("../save-buffer.ts")).open(call),
  },
  {
    name: "save-buffer",
    hidden: true,
    summary: "Serve :w in vim's post buffers",
    options: [
      { name: "receipt", value: "JSON", summary: "From the last save" },
      SPLIT_OPTION,
      ...CHECK_OPTIONS,
    ],
    examples: ["msync save-buffer < new_post"],
    run: async (call) => (await import("../save-buffer.ts")).save(call),
  },
];
