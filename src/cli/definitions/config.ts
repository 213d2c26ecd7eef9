import { SETTING_NAMES, SETTING_RULES } from "../../app/choices.ts";
import type { Command } from "../support/command.ts";

export const CONFIG: Command = {
  name: "config",
  summary: "Show or change an account's settings",
  details: "Without a value it shows the setting. An empty value removes it.",
  glossary: SETTING_NAMES.map((name) => [name, SETTING_RULES[name].summary]),
  arguments: [
    { name: "KEY", complete: SETTING_NAMES },
    { name: "VALUE", optional: true, complete: "setting-values" },
  ],
  takesDashedWords: true,
  examples: [
    "msync config exclude_favs true",
    "msync config token_command 'pass show masto'",
    "msync config slots 'mon 09:00, thu 17:30 Europe/Copenhagen'",
  ],
  run: async (call) => (await import("../config.ts")).showOrSet(call),
  subcommands: [
    {
      name: "showall",
      summary: "List the accounts and one account's settings",
      examples: ["msync config showall"],
      run: async (call) => (await import("../config.ts")).showAll(call),
    },
    {
      name: "default",
      summary: "Set the default account, or without -a clear it",
      examples: ["msync config default -a wren"],
      run: async (call) => (await import("../config.ts")).setDefault(call),
    },
    {
      name: "sync",
      summary: "Choose whether and how a timeline is fetched",
      details:
        "TIMELINE is home, notifications, bookmarks, dms, favourites, posts, local, federated, trending, list:TITLE, tag:NAME or user:ACCOUNT.\n" +
        "ORDER is oldest, newest, on or off. A list always gets its entries oldest first; the order says which end of a backlog --max-requests keeps.\n" +
        "A sync takes at most the newest 80 posts of federated, and the top 20 of trending.",
      arguments: [
        { name: "TIMELINE", complete: "timelines" },
        { name: "ORDER", complete: ["oldest", "newest", "on", "off"] },
      ],
      examples: ["msync config sync bookmarks off", "msync config sync tag:tides oldest"],
      run: async (call) => (await import("../config.ts")).setSync(call),
    },
    {
      name: "archive",
      summary: "Keep a timeline's whole history, or your people, for export",
      details:
        "TIMELINE is posts, bookmarks, favourites, user:ACCOUNT or tag:NAME. SWITCH is on or off. " +
        "With people in its place, sync keeps your follows, followers, lists, mutes, blocks and blocked domains, and refreshes them weekly.",
      arguments: [
        { name: "TIMELINE", complete: ["posts", "bookmarks", "favourites", "user:", "tag:", "people"] },
        { name: "SWITCH", complete: ["on", "off"] },
      ],
      examples: ["msync config archive posts on", "msync config archive people on"],
      run: async (call) => (await import("../config.ts")).setArchive(call),
    },
  ],
};
