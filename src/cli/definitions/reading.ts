import { LOG_KINDS } from "../../app/choices.ts";
import type { Command, Option } from "../support/command.ts";
import { DATE_OPTIONS, JSON_OPTION } from "./shared.ts";

const RAW: Option = { name: "raw", summary: "On a terminal, show the full form and not the compact one" };
const UNFOLD: Option = { name: "unfold", summary: "Show the text behind warnings and filters" };

export const READING: Command[] = [
  {
    name: "read",
    summary: "Show what is new since the last read",
    details:
      "On a terminal it is compact and goes through $PAGER. If it was longer than the screen, you are asked whether to mark it as read.",
    arguments: [{ name: "TIMELINE", optional: true, complete: "timelines" }],
    options: [
      { name: "peek", summary: "Leave the entries unread" },
      { name: "again", summary: "Show what the last read marked as read" },
      { name: "summary", summary: "Only count what is unread, by author, hashtag, thread and day" },
      { name: "json", summary: "Print the summary as JSON" },
      UNFOLD,
      RAW,
    ],
    examples: ["msync read", "msync read notifications", "msync read --summary"],
    run: async (call) =>
      call.flag("summary")
        ? (await import("../summary.ts")).printSummary(call)
        : (await import("../read.ts")).read(call),
  },
  {
    name: "search",
    summary: "Print the entries that hold all the words",
    details: "Case and accents do not count. It exits 1 when nothing is found.",
    arguments: [{ name: "WORDS", optional: true, many: true }],
    options: [
      { name: "from", value: "ACCOUNT", summary: "Only posts by this account" },
      {
        name: "in",
        value: "TIMELINE",
        summary: "Only this timeline",
        repeatable: true,
        complete: "timelines",
      },
      ...DATE_OPTIONS,
      { name: "archive", summary: "Also look through the archive" },
      { name: "json", summary: "Print JSON, one entry to a line" },
      UNFOLD,
      RAW,
    ],
    examples: ["msync search leek soup", "msync search 'high tide' --from tides@far.example --since 7d"],
    run: async (call) => (await import("../search.ts")).search(call),
  },
  {
    name: "show",
    summary: "Print one post from the lists",
    arguments: [{ name: "ID" }],
    options: [JSON_OPTION, RAW],
    examples: ["msync show 117812948729011152"],
    run: async (call) => (await import("../show.ts")).show(call),
  },
  {
    name: "thread",
    summary: "Print a fetched thread as a tree",
    details: 'Fetch it first with "msync queue context ID" and a sync.',
    arguments: [{ name: "ID" }],
    options: [UNFOLD, RAW],
    examples: ["msync thread 117812948729011152"],
    run: async (call) => (await import("../thread.ts")).thread(call),
  },
  {
    name: "status",
    summary: "Show the last sync, the queue and unread counts",
    options: [JSON_OPTION],
    examples: ["msync status", "msync status -a wren --json"],
    run: async (call) => (await import("../status.ts")).showStatus(call),
  },
  {
    name: "log",
    summary: "Show what happened to queue entries",
    options: [
      ...DATE_OPTIONS,
      {
        name: "kind",
        value: "KIND",
        summary: "A change, such as held, or a kind of entry, such as fav",
        repeatable: true,
        complete: LOG_KINDS,
      },
      { name: "json", summary: "Print JSON, one record to a line" },
    ],
    examples: ["msync log --since 2d", "msync log --kind published --json"],
    run: async (call) => (await import("../log.ts")).showLog(call),
  },
];
